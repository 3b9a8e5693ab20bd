# Every dependency, with the versions that work. docs/install.md has the same table for readers.
include(${CMAKE_CURRENT_LIST_DIR}/Require.cmake)

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  quintet_require(g++ FOUND ON VERSION ${CMAKE_CXX_COMPILER_VERSION} FROM 12
                  DEBIAN g++ FEDORA gcc-c++)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  quintet_require(clang FOUND ON VERSION ${CMAKE_CXX_COMPILER_VERSION} FROM 14
                  DEBIAN clang FEDORA clang)
endif()

find_package(Threads REQUIRED)
quintet_find(PkgConfig DEBIAN pkg-config FEDORA pkgconf-pkg-config)
quintet_find(fmt FROM 9 DEBIAN libfmt-dev FEDORA fmt-devel ARGS CONFIG)
quintet_find(mimalloc FROM 2 DEBIAN libmimalloc-dev FEDORA mimalloc-devel ARGS CONFIG)
quintet_find(OpenSSL FROM 3 DEBIAN libssl-dev FEDORA openssl-devel ARGS COMPONENTS Crypto SSL)

# Only the header: the library is loaded when a database is opened.
find_path(QUINTET_SQLITE_HEADERS sqlite3.h)
quintet_require(SQLite FOUND "${QUINTET_SQLITE_HEADERS}" DEBIAN libsqlite3-dev FEDORA sqlite-devel)

# asmjit 1.18 renamed every function.
find_package(asmjit CONFIG QUIET)
if(asmjit_FOUND)
  quintet_asmjit_version(asmjit_VERSION)
endif()
quintet_require(asmjit FOUND "${asmjit_FOUND}" VERSION "${asmjit_VERSION}" FROM 1.9 TO 1.17
                DEBIAN libasmjit-dev FEDORA asmjit-devel)

# SLEEF 4 drops the functions that give the same bits with and without FMA.
if(PKG_CONFIG_FOUND)
  pkg_check_modules(SLEEF QUIET IMPORTED_TARGET GLOBAL sleef)
  quintet_require(SLEEF FOUND "${SLEEF_FOUND}" VERSION "${SLEEF_VERSION}" FROM 3.5 TO 3.9
                  DEBIAN libsleef-dev FEDORA sleef-devel)
endif()

# Debian cannot install libpng for two architectures side by side, so a cross build may lack it.
if(CMAKE_CROSSCOMPILING)
  find_package(PNG)
else()
  quintet_find(PNG FROM 1.6.22 DEBIAN libpng-dev FEDORA libpng-devel)
endif()

if(QUINTET_BUILD_TOOLS OR QUINTET_BUILD_TESTS)
  quintet_find(CLI11 FROM 2.1 DEBIAN libcli11-dev FEDORA cli11-devel ARGS CONFIG)
  quintet_find(nlohmann_json FROM 3.9 DEBIAN nlohmann-json3-dev FEDORA json-devel ARGS CONFIG)
endif()
if(QUINTET_BUILD_TESTS)
  quintet_find(GTest FROM 1.12 DEBIAN "libgtest-dev libgmock-dev" FEDORA "gtest-devel gmock-devel"
               ARGS CONFIG)
endif()
if(QUINTET_BUILD_TESTS AND QUINTET_RUNS_NATIVELY)
  quintet_find(benchmark FROM 1.7 DEBIAN libbenchmark-dev FEDORA google-benchmark-devel ARGS CONFIG)
endif()
if(QUINTET_BUILD_PYTHON)
  quintet_find(Python3 FROM 3.11 DEBIAN python3-dev FEDORA python3-devel
               ARGS COMPONENTS Interpreter Development.Module)
elseif(QUINTET_BUILD_TESTS)
  quintet_find(Python3 FROM 3.11 DEBIAN python3 FEDORA python3 ARGS COMPONENTS Interpreter)
endif()
quintet_stop_if_unmet()

# Sanitizers cannot see into mimalloc's blocks. And mimalloc 3.0.1, which Debian 13 ships, forgets
# that a full page holds over-aligned blocks, so freeing one corrupts the heap. Its CMake package
# gives no patch level. Since it would replace malloc for every library, it is not even linked.
if(QUINTET_SANITIZE OR mimalloc_VERSION MATCHES "^3\\.0($|\\.)")
  set(QUINTET_USES_MIMALLOC OFF)
else()
  set(QUINTET_USES_MIMALLOC ON)
endif()

# quintet_dependency(NAME SHARED target... MODULES name...) declares quintet_NAME. A target with the
# property QUINTET_PREFERS_ARCHIVES gets the archives of those pkg-config modules and of what they
# need, if the system has them all; everything else gets the shared libraries.
function(quintet_dependency name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SHARED;MODULES")
  pkg_check_modules(QUINTET_${name} QUIET ${arg_MODULES})
  set(needed ${QUINTET_${name}_STATIC_LIBRARIES})
  list(REMOVE_ITEM needed dl m pthread) # parts of the C library, which stays shared
  set(archives "")
  foreach(archive IN LISTS needed)
    find_library(QUINTET_${archive}_ARCHIVE lib${archive}.a)
    list(APPEND archives ${QUINTET_${archive}_ARCHIVE})
  endforeach()
  add_library(quintet_${name} INTERFACE)
  if(NOT archives MATCHES NOTFOUND)
    # They come first, which leaves the shared libraries unneeded.
    set(preferred $<BOOL:$<TARGET_PROPERTY:QUINTET_PREFERS_ARCHIVES>>)
    foreach(library IN LISTS archives)
      target_link_libraries(quintet_${name} INTERFACE $<${preferred}:${library}>)
    endforeach()
  endif()
  target_link_libraries(quintet_${name} INTERFACE ${arg_SHARED})
endfunction()

quintet_dependency(openssl SHARED OpenSSL::SSL OpenSSL::Crypto MODULES libssl libcrypto)
if(PNG_FOUND)
  quintet_dependency(png SHARED PNG::PNG MODULES libpng)
  target_compile_definitions(quintet_png INTERFACE QUINTET_HAVE_PNG)
else()
  add_library(quintet_png INTERFACE)
endif()
