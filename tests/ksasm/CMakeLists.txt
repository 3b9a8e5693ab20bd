quintet_test(ksasm USES quintet_runtime)
