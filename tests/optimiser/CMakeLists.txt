quintet_test(optimiser USES quintet_runtime)
