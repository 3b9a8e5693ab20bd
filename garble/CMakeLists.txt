quintet_library(garble USES quintet_uop quintet_openssl)
