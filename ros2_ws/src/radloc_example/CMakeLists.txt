cmake_minimum_required(VERSION 3.16)
project(radloc_example NONE)

find_package(ament_cmake REQUIRED)
install(PROGRAMS g2o_backend.py DESTINATION lib/radloc_example RENAME g2o_backend)
ament_package()
