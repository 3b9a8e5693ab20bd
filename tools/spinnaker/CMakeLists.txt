# Only SQLite's header is needed here: the library is loaded when a database is opened.
quintet_sources(sources)
target_sources(quintet_cli PRIVATE ${sources})
target_include_directories(quintet_cli SYSTEM PRIVATE ${QUINTET_SQLITE_HEADERS})
target_link_libraries(quintet_cli PRIVATE ${CMAKE_DL_LIBS} Threads::Threads)
