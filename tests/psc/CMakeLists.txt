quintet_test(psc USES quintet_runtime quintet_psc)
quintet_script_test(psc_commands -m unittest -q commands_test)
