quintet_sources(sources commands)
target_sources(quintet_cli PRIVATE ${sources})
target_link_libraries(quintet_cli PRIVATE nlohmann_json::nlohmann_json Threads::Threads)

add_subdirectory(mpi)
