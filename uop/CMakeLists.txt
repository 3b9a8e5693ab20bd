quintet_library(uop FOLDERS sleef USES quintet_support PkgConfig::SLEEF)

if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  set_source_files_properties(sleef/quads.cpp PROPERTIES COMPILE_OPTIONS -mavx
                              SKIP_PRECOMPILE_HEADERS ON)
  set_source_files_properties(sleef/octets.cpp PROPERTIES COMPILE_OPTIONS -mavx512f
                              SKIP_PRECOMPILE_HEADERS ON)
endif()
quintet_vectorise(kernels.cpp)
# It gives the macros of pairs.cpp other values.
set_source_files_properties(sleef/pairs_sse4.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
