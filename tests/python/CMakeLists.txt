if(NOT QUINTET_BUILD_PYTHON)
  return()
endif()

# The system's numpy may belong to another Python than the first on the path. One build serves both.
function(has_numpy result python)
  execute_process(COMMAND ${python} -c "import numpy, tomllib" RESULT_VARIABLE status ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(QUINTET_PYTHON_WITH_NUMPY python3 VALIDATOR has_numpy)
if(QUINTET_PYTHON_WITH_NUMPY)
  set(Python3_EXECUTABLE ${QUINTET_PYTHON_WITH_NUMPY})
endif()

quintet_script_test(python -m unittest discover -q -p *_test.py)
set_tests_properties(python PROPERTIES ENVIRONMENT_MODIFICATION
                     PYTHONPATH=path_list_append:${PROJECT_BINARY_DIR}/python)
