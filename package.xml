<?xml version="1.0"?>
<package format="3">
  <name>radloc</name>
  <version>0.1.0</version>
  <description>Loop closure, SLAM and localisation for spinning radar.</description>
  <maintainer email="maintainers@radloc.invalid">The RadLoc for ROS 2 contributors</maintainer>
  <license>BSD-3-Clause</license>

  <!-- The build also needs the .NET 10 SDK. -->
  <buildtool_depend>ament_cmake</buildtool_depend>
  <depend>radloc_msgs</depend>

  <exec_depend>cyclonedds</exec_depend>
  <!-- OpenCV's native library links to GTK. -->
  <exec_depend>gtk3</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>ros2bag</exec_depend>
  <exec_depend>ros2launch</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
