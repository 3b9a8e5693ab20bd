quintet_library(interp USES quintet_uop)

# Undefined-behaviour checks in each of a thousand handlers of one function take clang many minutes.
# The handlers' arithmetic is checked where uop/ uses it, and their accesses still are here.
if(QUINTET_SANITIZE MATCHES undefined)
  set_source_files_properties(interpreter.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
      COMPILE_OPTIONS "-fno-sanitize=undefined;-fno-sanitize-address-use-after-scope")
endif()
