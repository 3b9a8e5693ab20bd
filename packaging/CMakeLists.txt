include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/quintet)

install(TARGETS quintet_shared quintet_static EXPORT quintet
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/quintet TYPE INCLUDE)
install(EXPORT quintet NAMESPACE quintet:: FILE quintet-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(quintet-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/quintet-config-version.cmake
        DESTINATION ${package_folder})

# Paths in the pkg-config file are relative to it, so that `cmake --install --prefix` works.
set(pc_folder ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR BASE_DIRECTORY ${pc_folder}
           OUTPUT_VARIABLE pc_to_headers)
get_target_property(private_libraries quintet_static INTERFACE_LINK_LIBRARIES)
list(FILTER private_libraries INCLUDE REGEX "^-")
list(JOIN private_libraries " " private_libraries)
# The archive has a file of its own: even with --static, -lquintet finds the shared library first.
foreach(file quintet.pc quintet-static.pc)
  configure_file(${file}.in ${file} @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${file} DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()

install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC
        USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)

if(TARGET quintet)
  add_executable(quintet_describe describe.cpp)
  quintet_configure(quintet_describe)
  target_compile_definitions(quintet_describe PRIVATE QUINTET_VERSION="${PROJECT_VERSION}")
  target_link_libraries(quintet_describe PRIVATE quintet_cli)
  add_custom_command(OUTPUT quintet.1 quintet.bash COMMAND quintet_describe quintet.1 quintet.bash
                     DEPENDS quintet_describe)
  add_custom_target(quintet_manual ALL DEPENDS quintet.1 quintet.bash)

  install(TARGETS quintet)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/quintet.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/quintet.bash RENAME quintet
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()
if(TARGET quintet-mpi)
  install(TARGETS quintet-mpi COMPONENT mpi)
endif()
if(TARGET quintet-cc)
  install(TARGETS quintet-cc COMPONENT cc)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/tools/cc/share/
          DESTINATION ${CMAKE_INSTALL_DATADIR}/quintet/cc COMPONENT cc)
  get_target_property(llvm_major quintet-cc QUINTET_LLVM_MAJOR)
endif()

# quintet-mpi and quintet-cc are packages of their own, so that the main one needs no MPI or LLVM.
if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The quintet project")
  set(CPACK_PACKAGE_DESCRIPTION
      "Interprets and compiles five bytecodes, from the command line or through a C API.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEB_COMPONENT_INSTALL ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION interpreters)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
  set(CPACK_DEBIAN_MAIN_PACKAGE_NAME quintet)
  # It is loaded at run time, where shlibdeps cannot see it.
  set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS libsqlite3-0)
  # Only the static library needs these.
  set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS
      "libasmjit-dev, libfmt-dev, libmimalloc-dev, libpng-dev, libsleef-dev, libssl-dev")
  set(CPACK_DEBIAN_MPI_PACKAGE_NAME quintet-mpi)
  set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "libsqlite3-0, openmpi-bin")
  set(CPACK_COMPONENT_MPI_DESCRIPTION "Runs quintet's batches across machines.")
  set(CPACK_DEBIAN_CC_PACKAGE_NAME quintet-cc)
  set(CPACK_DEBIAN_CC_PACKAGE_DEPENDS "quintet, clang-${llvm_major}, libllvm${llvm_major}")
  set(CPACK_DEBIAN_CC_PACKAGE_RECOMMENDS "gcc, libc6-dev")  # for --native
  set(CPACK_COMPONENT_CC_DESCRIPTION "Compiles C to circuits, for quintet compile.")
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git/;/build/")
  include(CPack)
endif()
