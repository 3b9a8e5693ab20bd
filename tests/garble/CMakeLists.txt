quintet_test(garble USES quintet_runtime)
quintet_script_test(garble_commands commands_test.py)
quintet_script_test(garble_values values_test.py)
