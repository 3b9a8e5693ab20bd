find_package(benchmark CONFIG REQUIRED)

quintet_sources(sources)
add_executable(quintet_bench ${sources})
quintet_configure(quintet_bench)
target_compile_definitions(quintet_bench PRIVATE QUINTET_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           QUINTET_PROGRAM="$<TARGET_FILE:quintet>")
target_link_libraries(quintet_bench PRIVATE quintet_capi benchmark::benchmark_main)
set_target_properties(quintet_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(quintet_bench quintet)
