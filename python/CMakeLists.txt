# Lays out the package in python/quintet of the build folder, for the tests and for a wheel.
set(package ${CMAKE_CURRENT_BINARY_DIR}/quintet)
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS quintet/*.py quintet/*.pyi quintet/py.typed)
foreach(module IN LISTS modules)
  cmake_path(GET module FILENAME name)
  file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC)
endforeach()
file(GLOB laid_out ${package}/*)
foreach(link IN LISTS laid_out)
  if(NOT EXISTS ${link})
    file(REMOVE ${link})
  endif()
endforeach()

# The package's own libquintet, which takes in every dependency that the system has as an archive.
# So it does not mind a Python that brings an older libstdc++ or another OpenSSL, as conda's does.
add_library(quintet_python SHARED ${PROJECT_SOURCE_DIR}/runtime/capi/shared/stderr_shim.cpp)
quintet_configure(quintet_python)
set_target_properties(quintet_python PROPERTIES QUINTET_PREFERS_ARCHIVES ON)
target_link_options(quintet_python PRIVATE $<TARGET_PROPERTY:quintet_shared,LINK_OPTIONS>
                    LINKER:--gc-sections LINKER:--no-undefined LINKER:-z,nodelete)
execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libsupc++.a
                OUTPUT_VARIABLE cxx_support OUTPUT_STRIP_TRAILING_WHITESPACE)
if(IS_ABSOLUTE "${cxx_support}")
  target_sources(quintet_python PRIVATE ${PROJECT_SOURCE_DIR}/tools/program/fmt.cpp)
  target_link_options(quintet_python PRIVATE -static-libstdc++ -static-libgcc)
  # This has operator new, which would otherwise be mimalloc's, and abort when memory runs out.
  target_link_libraries(quintet_python PRIVATE $<LINK_LIBRARY:WHOLE_ARCHIVE,${cxx_support}>)
else()
  target_link_libraries(quintet_python PRIVATE -l:libstdc++.so.6)
endif()
target_link_libraries(quintet_python PRIVATE -l:libc.so.6 $<LINK_LIBRARY:WHOLE_ARCHIVE,quintet_capi>)

Python3_add_library(quintet_glue MODULE glue.c)
target_compile_options(quintet_glue PRIVATE -Wall -Wextra $<$<BOOL:${QUINTET_WERROR}>:-Werror>)
target_include_directories(quintet_glue PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(quintet_glue PRIVATE quintet_python)
set_target_properties(quintet_glue PROPERTIES OUTPUT_NAME _glue SUFFIX .abi3.so
                      BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH $ORIGIN)
set_target_properties(quintet_python quintet_glue PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
