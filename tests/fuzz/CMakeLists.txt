quintet_test(fuzz USES quintet_fuzz)
quintet_script_test(fuzz_commands -m unittest -q commands_test)
