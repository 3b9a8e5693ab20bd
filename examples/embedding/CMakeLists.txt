cmake_minimum_required(VERSION 3.25)
project(quintet_host LANGUAGES C)

find_package(quintet 0.1 CONFIG REQUIRED)

add_executable(host host.c)
set_target_properties(host PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_link_libraries(host PRIVATE quintet::quintet)
