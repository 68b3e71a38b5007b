<?xml version="1.0"?>
<package format="3">
  <name>radloc_example</name>
  <version>0.2.0</version>
  <description>A short node that feeds RadLoc's keyframes, loops and withdrawals to g2o.</description>
  <maintainer email="maintainers@radloc.invalid">The RadLoc for ROS 2 contributors</maintainer>
  <license>BSD-3-Clause</license>

  <buildtool_depend>ament_cmake</buildtool_depend>

  <!-- It also needs the program g2o on the PATH. -->
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>radloc_msgs</exec_depend>
  <exec_depend>rclpy</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
