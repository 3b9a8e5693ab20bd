quintet_test(garble USES quintet_runtime)
quintet_script_test(garble_commands commands_test.py)
quintet_script_test(garble_values values_test.py)

find_program(QUINTET_VALGRIND valgrind)
if(QUINTET_VALGRIND AND NOT QUINTET_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
  # valgrind would replace only some of the functions of mimalloc, so it is told to replace none.
  add_test(NAME garble_constant_time COMMAND ${QUINTET_VALGRIND} --quiet --smc-check=all
           --soname-synonyms=somalloc=nouserintercepts $<TARGET_FILE:garble_test> --gtest_filter=ConstantTime.*)
  # Without valgrind's header the filter finds no test.
  set_tests_properties(garble_constant_time PROPERTIES SKIP_REGULAR_EXPRESSION "Running 0 tests")
endif()
