# These programs are 12,000 lines of gates, so only their generator is kept.
add_custom_command(OUTPUT cases.json
                   COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/make_programs.py .
                   DEPENDS make_programs.py ${PROJECT_SOURCE_DIR}/examples/pcf2/pcf2_writer.py)
add_custom_target(quintet_pcf2_benchmarks ALL DEPENDS cases.json)
