<?xml version="1.0"?>
<package format="3">
  <name>radloc</name>
  <version>0.2.0</version>
  <description>Loop closure, SLAM and localisation for spinning radar.</description>
  <maintainer email="maintainers@radloc.invalid">The RadLoc for ROS 2 contributors</maintainer>
  <license>BSD-3-Clause</license>

  <!-- The build also needs the .NET 10 SDK. -->
  <buildtool_depend>ament_cmake</buildtool_depend>
  <depend>radloc_msgs</depend>

  <!-- The transports load these as the node starts. -->
  <exec_depend>cyclonedds</exec_depend>
  <exec_depend>rcl</exec_depend>
  <exec_depend>rmw_implementation</exec_depend>

  <exec_depend>bond</exec_depend>
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>lifecycle_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <!-- OpenCV's native library links to these. -->
  <exec_depend>gtk3</exec_depend>
  <exec_depend>libatomic</exec_depend>
  <exec_depend>libdrm-dev</exec_depend>

  <!-- The launch files. rviz:=true also needs rviz2, which a robot is spared. -->
  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>ros2bag</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>ros2run</exec_depend>
  <exec_depend>rosbag2_storage_default_plugins</exec_depend>
  <exec_depend>rosbag2_storage_mcap</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
