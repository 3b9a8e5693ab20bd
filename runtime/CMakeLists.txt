quintet_library(runtime FOLDERS circuits spinnaker
                USES quintet_formats quintet_interp quintet_jit ${CMAKE_DL_LIBS} Threads::Threads)
target_include_directories(quintet_runtime SYSTEM PRIVATE ${QUINTET_SQLITE_HEADERS})
# Its Outcome is that of the micro-ops, and the other files' is the session's.
set_source_files_properties(executor.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
