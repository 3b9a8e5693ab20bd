# Half of a plain build goes on the same standard headers and templates, again in every file.

set(standard_headers <algorithm> <array> <atomic> <bit> <bitset> <chrono> <cmath> <cstring> <deque>
    <functional> <map> <memory> <mutex> <numeric> <optional> <set> <span> <stdexcept> <string>
    <string_view> <thread> <unordered_map> <unordered_set> <utility> <variant> <vector>)

# A precompiled header serves only targets with its own flags, so libraries and tests have one each.
if(QUINTET_PRECOMPILE_HEADERS)
  set(empty_program ${PROJECT_BINARY_DIR}/empty_program.cpp)
  file(CONFIGURE OUTPUT ${empty_program} CONTENT "int main() {}\n")

  add_library(quintet_library_headers STATIC EXCLUDE_FROM_ALL ${empty_program})
  quintet_configure(quintet_library_headers)
  target_link_libraries(quintet_library_headers PRIVATE fmt::fmt)
  # Without optimisation fmt turns some on by a pragma, which leaks out of g++'s precompiled header.
  set(fmt_is_safe $<OR:$<CXX_COMPILER_ID:Clang>,$<CONFIG:Release,RelWithDebInfo,MinSizeRel>>)
  target_precompile_headers(quintet_library_headers PRIVATE ${standard_headers}
                            "$<${fmt_is_safe}:<fmt/format.h$<ANGLE-R>>")

  if(QUINTET_BUILD_TESTS)
    add_executable(quintet_test_headers EXCLUDE_FROM_ALL ${empty_program})
    quintet_configure(quintet_test_headers)
    target_compile_options(quintet_test_headers PRIVATE -O0)
    target_link_libraries(quintet_test_headers PRIVATE GTest::gmock)
    target_precompile_headers(quintet_test_headers PRIVATE ${standard_headers} <gmock/gmock.h>)
  endif()
endif()

function(quintet_speed_up target headers)
  if(QUINTET_PRECOMPILE_HEADERS)
    target_precompile_headers(${target} REUSE_FROM ${headers})
  endif()
  set_property(GLOBAL APPEND PROPERTY QUINTET_UNITY_TARGETS ${target})
endfunction()

# Joins the files that a target has from each folder, whose private names must therefore differ.
# A file with flags of its own stays apart.
function(quintet_unify_folders)
  get_property(targets GLOBAL PROPERTY QUINTET_UNITY_TARGETS)
  foreach(target IN LISTS targets)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    # Each file's locals would seem to shadow the private names of the others.
    target_compile_options(${target} PRIVATE -Wno-shadow)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
      string(MAKE_C_IDENTIFIER "${folder}" group)
      set_source_files_properties(${source} TARGET_DIRECTORY ${target}
                                  PROPERTIES UNITY_GROUP "${group}")
    endforeach()
  endforeach()
endfunction()
