quintet_library(fuzz FOLDERS generators random uops USES quintet_runtime)
target_link_libraries(quintet_cli PRIVATE quintet_fuzz)
file(GLOB commands CONFIGURE_DEPENDS commands/*.cpp)
target_sources(quintet_cli PRIVATE ${commands})

add_subdirectory(libfuzzer)
