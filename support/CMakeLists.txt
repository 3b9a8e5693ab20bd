quintet_library(support USES fmt::fmt mimalloc)
