# The other tools add their commands to quintet_cli, so it comes first.
foreach(tool cli batch cc fuzz program)
  add_subdirectory(${tool})
endforeach()
