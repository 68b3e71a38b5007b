cmake_minimum_required(VERSION 3.16)
project(radloc NONE)

# ros2_ws/src/radloc holds links to this file and package.xml. A link to the whole checkout would be a cycle.
get_filename_component(checkout "${CMAKE_CURRENT_LIST_FILE}" REALPATH)
get_filename_component(checkout "${checkout}" DIRECTORY)

find_package(ament_cmake QUIET)
if(NOT ament_cmake_FOUND)
  message(FATAL_ERROR "ament_cmake was not found. Source ROS 2's setup.bash, then build again.")
endif()

# Its marker, not find_package: that would load C and C++ libraries, and this package has no use for a compiler.
ament_index_has_resource(messages_found packages radloc_msgs)
if(NOT messages_found)
  message(FATAL_ERROR
    "radloc_msgs was not built, because colcon does not look for packages inside another one. Name it:\n"
    "  colcon build --base-paths . \"${checkout}/ros2_ws/src/radloc_msgs\"\n")
endif()

find_program(DOTNET dotnet HINTS ENV DOTNET_ROOT PATHS "$ENV{HOME}/.dotnet")
if(NOT DOTNET)
  message(FATAL_ERROR "dotnet was not found. Install the .NET 10 SDK, and put it on PATH or set DOTNET_ROOT.")
endif()

add_custom_target(publish ALL
  COMMAND "${CMAKE_COMMAND}" -E env "DOTNET=${DOTNET}"
    "${checkout}/scripts/publish" "${CMAKE_CURRENT_BINARY_DIR}/app" "${CMAKE_CURRENT_BINARY_DIR}/artifacts"
  # The launch files take their arguments from this list.
  COMMAND "${CMAKE_CURRENT_BINARY_DIR}/app/RadLoc.Cli" config > "${CMAKE_CURRENT_BINARY_DIR}/parameters.yaml"
  VERBATIM)

# Not in lib/radloc, where 'ros2 run' would offer each of the runtime's files as an executable.
install(DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/app/" DESTINATION opt/radloc USE_SOURCE_PERMISSIONS)
install(DIRECTORY "${checkout}/config" "${checkout}/launch" DESTINATION share/radloc PATTERN __pycache__ EXCLUDE)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/parameters.yaml" DESTINATION share/radloc)

function(install_command folder name subcommand)
  set(script "${CMAKE_CURRENT_BINARY_DIR}/commands/${folder}/${name}")
  file(RELATIVE_PATH app "/${folder}" /opt/radloc/RadLoc.Cli)
  file(WRITE "${script}" "#!/bin/sh\nexec \"$(dirname \"$0\")/${app}\" ${subcommand} \"$@\"\n")
  # An install by symbolic links cannot set the mode.
  execute_process(COMMAND chmod +x "${script}")
  install(PROGRAMS "${script}" DESTINATION "${folder}")
endfunction()

install_command(bin radloc "")
install_command(lib/radloc radloc "")
install_command(lib/radloc node node)
install_command(lib/radloc backend backend)

if(BUILD_TESTING)
  # The demo drives through a simulated town, past a node on a private loopback network.
  add_test(NAME closes_loops COMMAND "${CMAKE_CURRENT_BINARY_DIR}/app/RadLoc.Cli" demo)
  set_tests_properties(closes_loops PROPERTIES PASS_REGULAR_EXPRESSION "[1-9][0-9]+ found, 0 false" TIMEOUT 600)
endif()

ament_package()
