quintet_library(fuzz FOLDERS generators uops USES quintet_runtime)
target_link_libraries(quintet_cli PRIVATE quintet_fuzz)
