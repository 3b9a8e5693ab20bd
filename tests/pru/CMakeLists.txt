quintet_test(pru USES quintet_runtime quintet_pru)
quintet_script_test(pru_commands -m unittest -q commands_test)
