if(QUINTET_RUNS_NATIVELY)
  quintet_script_test(lint_folder_cycles folder_cycles_test.py)
endif()
