# `quintet compile` is always there. It starts quintet-cc, which is built only where LLVM is.
target_sources(quintet_cli PRIVATE commands/compile.cpp)

option(QUINTET_WITH_CC "Build quintet-cc, the C compiler, if LLVM is found" ON)
if(NOT QUINTET_WITH_CC OR CMAKE_CROSSCOMPILING OR QUINTET_SANITIZE)
  return()
endif()

find_program(QUINTET_LLVM_CONFIG NAMES llvm-config llvm-config-19 llvm-config-18 llvm-config-17
             llvm-config-16 llvm-config-15 llvm-config-14 DOC "Chooses the LLVM of quintet-cc")
if(QUINTET_LLVM_CONFIG)
  foreach(setting version bindir includedir libdir)
    execute_process(COMMAND ${QUINTET_LLVM_CONFIG} --${setting} OUTPUT_VARIABLE llvm_${setting}
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
  endforeach()
  string(REGEX MATCH "^[0-9]+" llvm_major "${llvm_version}")
  find_library(llvm_library NAMES LLVM-${llvm_major} LLVM PATHS ${llvm_libdir} NO_DEFAULT_PATH
               NO_CACHE)
endif()
# Bitcode is tied to its version, so clang must be LLVM's own.
if(NOT llvm_library OR llvm_major LESS 14 OR NOT EXISTS ${llvm_includedir}/llvm-c/Core.h
   OR NOT EXISTS ${llvm_bindir}/clang)
  message(STATUS "quintet-cc is left out: it needs LLVM 14 or later, with its headers and clang")
  return()
endif()

include(GNUInstallDirs)
set(installed_share ${CMAKE_INSTALL_FULL_DATADIR}/quintet/cc)
cmake_path(RELATIVE_PATH installed_share BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR})
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/share ${CMAKE_CURRENT_BINARY_DIR}/share SYMBOLIC)

quintet_sources(sources analysis back front ir program)
add_executable(quintet-cc ${sources})
quintet_configure(quintet-cc)
target_include_directories(quintet-cc SYSTEM PRIVATE ${llvm_includedir})
target_link_libraries(quintet-cc PRIVATE quintet_support ${llvm_library})
set_source_files_properties(program/toolchain.cpp PROPERTIES COMPILE_DEFINITIONS
    "QUINTET_CLANG=\"${llvm_bindir}/clang\";QUINTET_CC_BUILT_SHARE=\"tools/cc/share\";\
QUINTET_CC_INSTALLED_SHARE=\"${installed_share}\"")
set_target_properties(quintet-cc PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                      INSTALL_RPATH_USE_LINK_PATH ON QUINTET_LLVM_MAJOR ${llvm_major})
