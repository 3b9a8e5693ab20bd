quintet_script_test(dsg_commands commands_test.py)
quintet_script_test(dsg_model model_test.py)
