quintet_test(support USES quintet_support)
