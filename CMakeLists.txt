cmake_minimum_required(VERSION 3.25)
project(quintet VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "A tiered runtime for DSG, PCF2, KSASM, PRU Speak and PSC bytecode")

option(QUINTET_BUILD_TOOLS "Build the command line" ${PROJECT_IS_TOP_LEVEL})
option(QUINTET_INSTALL "Provide install rules and packages" ${PROJECT_IS_TOP_LEVEL})
option(QUINTET_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(QUINTET_WITH_MPI "Build quintet-mpi if MPI is found" ON)
option(QUINTET_WERROR "Treat compiler warnings as errors" OFF)
option(QUINTET_STATIC_PROGRAM "Link libstdc++, fmt, OpenSSL and libpng into the program" OFF)
option(QUINTET_LIBFUZZER "Build quintet_fuzzer; the fuzz preset sets all that it needs" OFF)
option(QUINTET_PRECOMPILE_HEADERS "Precompile the standard headers, to build sooner" ON)
string(COMPARE NOTEQUAL ${PROJECT_SOURCE_DIR} ${CMAKE_SOURCE_DIR} is_subproject)
option(QUINTET_UNITY_BUILD "Compile each folder as one file, to build sooner" ${is_subproject})
set(QUINTET_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

# Under a sanitizer or an emulator, times mean nothing and Python cannot load the library.
if(QUINTET_SANITIZE OR CMAKE_CROSSCOMPILING)
  set(QUINTET_RUNS_NATIVELY OFF)
else()
  set(QUINTET_RUNS_NATIVELY ON)
endif()
include(CMakeDependentOption)
cmake_dependent_option(QUINTET_BUILD_PYTHON "Build the Python package" ${QUINTET_BUILD_TESTS}
                       QUINTET_RUNS_NATIVELY OFF)

include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)
include(cmake/BuildSpeed.cmake)

foreach(layer support uop garble frontends interp jit runtime runtime/capi)
  add_subdirectory(${layer})
endforeach()

if(QUINTET_BUILD_TOOLS OR QUINTET_BUILD_TESTS)
  add_subdirectory(tools)
endif()

if(QUINTET_BUILD_PYTHON)
  add_subdirectory(python)
endif()

if(QUINTET_INSTALL)
  add_subdirectory(packaging)
endif()

if(QUINTET_BUILD_TESTS)
  enable_testing()
  add_subdirectory(bench/programs/pcf2)
  add_subdirectory(tests)
  if(QUINTET_RUNS_NATIVELY)
    add_subdirectory(bench)
  endif()
endif()

if(QUINTET_UNITY_BUILD)
  quintet_unify_folders()
endif()
