quintet_library(runtime FOLDERS circuits USES quintet_formats quintet_interp quintet_jit)
# Its Outcome is that of the micro-ops, and the other files' is the session's.
set_source_files_properties(executor.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
