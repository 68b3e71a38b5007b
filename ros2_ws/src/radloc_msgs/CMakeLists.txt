cmake_minimum_required(VERSION 3.16)
project(radloc_msgs)

find_package(ament_cmake REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

# ros2_dotnet's generator fails unless the messages that ours contain were built with it too. RadLoc does not use its classes.
if(NOT geometry_msgs_ASSEMBLIES_DLL)
  set(CMAKE_DISABLE_FIND_PACKAGE_rosidl_generator_dotnet TRUE)
endif()
find_package(rosidl_default_generators REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Anchor.msg
  msg/CalibratedLoop.msg
  msg/Constraint.msg
  msg/FleetExchange.msg
  msg/FleetFix.msg
  msg/FleetKeyframe.msg
  msg/FleetLoop.msg
  msg/FleetMessage.msg
  msg/FleetRequest.msg
  msg/FleetScan.msg
  msg/FleetSession.msg
  msg/FleetSummary.msg
  msg/Keyframe.msg
  msg/KeyframeFix.msg
  msg/KeyframeId.msg
  msg/KeyframeRange.msg
  msg/LoopConstraint.msg
  msg/LoopStatus.msg
  msg/PrunedGraph.msg
  msg/TimedFix.msg
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
