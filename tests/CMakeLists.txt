# quintet_script_test(NAME ARGUMENT...) runs Python in the calling folder. Scripts reach the program
# through tests/harness.py, which these variables tell how to start it.
function(quintet_script_test name)
  # By path: a cross build would start the target Python3::Interpreter under the emulator.
  add_test(NAME ${name} COMMAND ${Python3_EXECUTABLE} -B ${ARGN}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set(environment
      PYTHONPATH=${PROJECT_SOURCE_DIR}/tests
      QUINTET=$<TARGET_FILE:quintet>
      QUINTET_EMULATOR=${CMAKE_CROSSCOMPILING_EMULATOR}
      QUINTET_SANITIZE=${QUINTET_SANITIZE})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}")
endfunction()

quintet_add_subfolders()
