# The targets are built with the tests too, which run them on seeded mutations.
if(NOT QUINTET_BUILD_TESTS AND NOT QUINTET_LIBFUZZER)
  return()
endif()

quintet_library(fuzz_targets EXCEPT main.cpp USES quintet_cli quintet_shell)
target_compile_definitions(quintet_fuzz_targets PRIVATE QUINTET_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

add_library(quintet_fuzzer_main OBJECT main.cpp)
quintet_configure(quintet_fuzzer_main)
target_link_libraries(quintet_fuzzer_main PUBLIC quintet_fuzz_targets)

if(QUINTET_LIBFUZZER)
  add_executable(quintet_fuzzer)
  target_link_libraries(quintet_fuzzer PRIVATE quintet_fuzzer_main)
  target_link_options(quintet_fuzzer PRIVATE -fsanitize=fuzzer)
  set_target_properties(quintet_fuzzer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
