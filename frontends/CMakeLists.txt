# quintet_frontends is what the formats share; quintet_formats is all of them, with the registry.
quintet_library(frontends EXCEPT registry.cpp USES quintet_uop)
quintet_add_subfolders()

get_property(formats GLOBAL PROPERTY QUINTET_FORMATS)
get_property(libraries GLOBAL PROPERTY QUINTET_FRONTEND_LIBRARIES)
list(LENGTH formats count)
set(declarations "")
set(entries "")
foreach(format IN LISTS formats)
  string(APPEND declarations "const Format& ${format}();\n")
  string(APPEND entries "&formats::${format}(), ")
endforeach()
configure_file(format_list.cpp.in format_list.cpp @ONLY)

add_library(quintet_formats STATIC registry.cpp ${CMAKE_CURRENT_BINARY_DIR}/format_list.cpp)
quintet_configure(quintet_formats)
target_link_libraries(quintet_formats PUBLIC quintet_frontends ${libraries})
