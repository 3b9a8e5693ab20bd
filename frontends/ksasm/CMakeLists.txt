quintet_frontend(ksasm FORMATS ksasm FOLDERS assembler isa lowering)
# Their `using enum TokenKind` would hide types from the other files.
set_source_files_properties(assembler/builtins.cpp assembler/expander.cpp assembler/parser.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
