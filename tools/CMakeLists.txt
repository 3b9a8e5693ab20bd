find_package(CLI11 CONFIG REQUIRED)

file(GLOB command_files CONFIGURE_DEPENDS commands/*.cpp)
set(declarations "")
set(entries "")
foreach(file IN LISTS command_files)
  cmake_path(GET file STEM name)
  string(APPEND declarations "Command ${name}_command();\n")
  string(APPEND entries "{\"${name}\", ${name}_command}, ")
endforeach()
configure_file(command_list.cpp.in command_list.cpp @ONLY)

quintet_sources(sources commands)
add_executable(quintet ${sources} ${CMAKE_CURRENT_BINARY_DIR}/command_list.cpp)
quintet_configure(quintet)
target_link_libraries(quintet PRIVATE quintet_runtime quintet_formats CLI11::CLI11)
set_target_properties(quintet PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set_source_files_properties(main.cpp PROPERTIES
                            COMPILE_DEFINITIONS QUINTET_VERSION="${PROJECT_VERSION}")

# A subfolder adds to the program with target_sources() or target_link_libraries().
quintet_add_subfolders()
