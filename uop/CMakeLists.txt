quintet_library(uop USES quintet_support PkgConfig::SLEEF)
