if(TARGET quintet-cc)
  quintet_script_test(cc_circuits circuits_test.py)
  quintet_script_test(cc_commands commands_test.py)
  quintet_script_test(cc_errors errors_test.py)
  quintet_script_test(cc_random ${PROJECT_SOURCE_DIR}/tools/cc/differential/compare.py
                      --quintet $<TARGET_FILE:quintet> --programs 100
                      --save ${PROJECT_BINARY_DIR}/failures)
endif()
