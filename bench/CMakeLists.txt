quintet_sources(sources)
add_executable(quintet_bench ${sources})
quintet_configure(quintet_bench)
target_compile_definitions(quintet_bench PRIVATE QUINTET_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           QUINTET_BINARY_DIR="${PROJECT_BINARY_DIR}"
                           QUINTET_PROGRAM="$<TARGET_FILE:quintet>")
target_link_libraries(quintet_bench PRIVATE quintet_capi benchmark::benchmark_main
                      nlohmann_json::nlohmann_json)
set_target_properties(quintet_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(quintet_bench quintet quintet_pcf2_benchmarks)
set_source_files_properties(yardsticks.cpp PROPERTIES COMPILE_OPTIONS "-O3;-march=native")

# Without fused operations, the twins' floats have the same bits as the programs'.
add_executable(quintet_twins everyday/twins.cpp)
quintet_configure(quintet_twins)
target_compile_options(quintet_twins PRIVATE -O3 -march=native -ffp-contract=off -Wno-attributes)
set_target_properties(quintet_twins PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Each benchmark runs once and checks its result.
add_test(NAME bench COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/report.py
         --build ${PROJECT_BINARY_DIR} --runs 1 --seconds 0.001
         --chart ${CMAKE_CURRENT_BINARY_DIR}/chart.svg)
add_test(NAME bench_batch COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/batch.py
         --quintet $<TARGET_FILE:quintet> --count 200 --runs 1)
add_test(NAME bench_everyday COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/everyday.py
         --build ${PROJECT_BINARY_DIR} --runs 1)
