quintet_test(wires USES quintet_runtime)
