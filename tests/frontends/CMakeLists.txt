quintet_test(frontends USES quintet_frontends)
