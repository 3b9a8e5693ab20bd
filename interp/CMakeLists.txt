quintet_library(interp USES quintet_uop)
