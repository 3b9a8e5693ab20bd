quintet_test(capi USES quintet::quintet Threads::Threads ${CMAKE_DL_LIBS})

add_executable(example_host ${PROJECT_SOURCE_DIR}/examples/embedding/host.c)
set_target_properties(example_host PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_compile_options(example_host PRIVATE -pedantic -Wall -Wextra
                       $<$<BOOL:${QUINTET_WERROR}>:-Werror>)
target_link_libraries(example_host PRIVATE quintet::quintet)

# Python cannot load a library that is sanitized or of another architecture, and a sanitized C++
# library needs a C++ host.
if(QUINTET_SANITIZE)
  set_target_properties(example_host PROPERTIES LINKER_LANGUAGE CXX)
elseif(NOT CMAKE_CROSSCOMPILING)
  quintet_script_test(capi_library library_test.py $<TARGET_FILE:quintet_shared>
                      $<TARGET_FILE:example_host>)
endif()
