quintet_test(engine USES quintet_runtime)
