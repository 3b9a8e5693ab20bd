quintet_test(ksasm USES quintet_runtime)
quintet_script_test(ksasm_examples examples_test.py)
