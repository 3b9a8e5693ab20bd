quintet_test(pcf2 USES quintet_runtime)
quintet_script_test(pcf2_commands commands_test.py)
quintet_script_test(pcf2_examples examples_test.py)
