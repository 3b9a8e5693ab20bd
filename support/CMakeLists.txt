quintet_library(support USES fmt::fmt)
# Its operator delete would be handed the blocks of a sanitizer's heap.
if(NOT QUINTET_SANITIZE)
  target_link_libraries(quintet_support PUBLIC mimalloc)
endif()
