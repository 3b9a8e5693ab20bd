add_executable(quintet main.cpp heap.cpp)
quintet_configure(quintet)
target_link_libraries(quintet PRIVATE quintet_cli)
target_compile_definitions(quintet PRIVATE QUINTET_VERSION="${PROJECT_VERSION}")
set_target_properties(quintet PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# On a small program, loading shared libraries takes several times as long as the run itself.
if(QUINTET_STATIC_PROGRAM)
  set_target_properties(quintet PROPERTIES QUINTET_PREFERS_ARCHIVES ON)
  target_sources(quintet PRIVATE fmt.cpp)
  target_link_options(quintet PRIVATE -static-libstdc++ -static-libgcc LINKER:--as-needed
                      LINKER:--gc-sections LINKER:--exclude-libs,ALL)
  include(CheckLinkerFlag)
  check_linker_flag(CXX "LINKER:--fatal-warnings,-z,pack-relative-relocs" QUINTET_HAVE_RELR)
  if(QUINTET_HAVE_RELR)
    target_link_options(quintet PRIVATE LINKER:-z,pack-relative-relocs)
  endif()
endif()
