# Finds dependencies, and says what to install when one is missing or has a version that cannot work.

# quintet_require(NAME FOUND bool [VERSION found FROM lowest [TO highest]] DEBIAN package FEDORA package)
# notes a problem, if there is one. TO includes every patch release of that version.
function(quintet_require name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "FOUND;VERSION;FROM;TO;DEBIAN;FEDORA" "")
  set(wanted ${name})
  if(arg_TO)
    string(APPEND wanted " ${arg_FROM} to ${arg_TO}")
  elseif(arg_FROM)
    string(APPEND wanted " ${arg_FROM} or later")
  endif()
  string(REGEX MATCH "^[0-9]+(\\.[0-9]+)?" release "${arg_VERSION}")
  if(NOT arg_FOUND)
    set(problem "it is missing")
  elseif((arg_FROM AND NOT release STREQUAL "" AND arg_VERSION VERSION_LESS arg_FROM)
         OR (arg_TO AND release VERSION_GREATER arg_TO))
    set(problem "this system has ${arg_VERSION}")
  else()
    return()
  endif()
  set_property(GLOBAL APPEND_STRING PROPERTY QUINTET_UNMET
               " ${wanted}: ${problem} (Debian: ${arg_DEBIAN}, Fedora: ${arg_FEDORA})\n")
endfunction()

# quintet_find(PACKAGE [ARGS find_package's...] ...) is find_package and then quintet_require.
macro(quintet_find package)
  cmake_parse_arguments(quintet_find "" "" "ARGS" ${ARGN})
  find_package(${package} QUIET ${quintet_find_ARGS})
  string(TOUPPER ${package} quintet_upper)
  # CMake's own modules spell the version's variable in several ways.
  set(quintet_versions ${${package}_VERSION} ${${quintet_upper}_VERSION}
      ${${quintet_upper}_VERSION_STRING} unknown)
  list(GET quintet_versions 0 quintet_version)
  quintet_require(${package} FOUND "${${package}_FOUND}" VERSION ${quintet_version}
                  ${quintet_find_UNPARSED_ARGUMENTS})
endmacro()

# All the problems at once, so that one visit to the package manager is enough.
function(quintet_stop_if_unmet)
  get_property(unmet GLOBAL PROPERTY QUINTET_UNMET)
  if(unmet)
    message(FATAL_ERROR "quintet needs these to build:\n${unmet}")
  endif()
endfunction()

# asmjit has no releases, so only a header knows its version: first in hexadecimal, then by a macro.
function(quintet_asmjit_version variable)
  get_target_property(folders asmjit::asmjit INTERFACE_INCLUDE_DIRECTORIES)
  list(GET folders 0 folder)
  set(line "")
  if(EXISTS ${folder}/asmjit/core/api-config.h)
    file(STRINGS ${folder}/asmjit/core/api-config.h line REGEX "define ASMJIT_LIBRARY_VERSION ")
  endif()
  if(line MATCHES "0x(..)(..)")
    math(EXPR major 0x${CMAKE_MATCH_1})
    math(EXPR minor 0x${CMAKE_MATCH_2})
    set(${variable} ${major}.${minor} PARENT_SCOPE)
  elseif(line MATCHES "\\(([0-9]+), *([0-9]+)")
    set(${variable} ${CMAKE_MATCH_1}.${CMAKE_MATCH_2} PARENT_SCOPE)
  else()
    set(${variable} "0 (an unknown version)" PARENT_SCOPE)
  endif()
endfunction()
