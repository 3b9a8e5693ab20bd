# Any tool may bring commands, in a folder of that name.
file(GLOB command_files CONFIGURE_DEPENDS ../*/commands/*.cpp)
list(TRANSFORM command_files REPLACE ".*/" "")
list(SORT command_files)
set(declarations "")
set(entries "")
foreach(file IN LISTS command_files)
  cmake_path(GET file STEM name)
  string(APPEND declarations "Command ${name}_command();\n")
  string(APPEND entries "{\"${name}\", ${name}_command}, ")
endforeach()
configure_file(command_list.cpp.in command_list.cpp @ONLY)

quintet_library(cli FOLDERS commands USES quintet_runtime)
target_sources(quintet_cli PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/command_list.cpp)
target_link_libraries(quintet_cli PRIVATE CLI11::CLI11)

add_subdirectory(shell)
