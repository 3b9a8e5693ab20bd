find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(asmjit CONFIG REQUIRED)
find_package(fmt REQUIRED)
find_package(mimalloc CONFIG REQUIRED)
pkg_check_modules(SLEEF REQUIRED IMPORTED_TARGET GLOBAL sleef)

# quintet_dependency(NAME SHARED target... ARCHIVES name...) declares
# quintet_NAME. A program with the property QUINTET_PREFERS_ARCHIVES gets the archives, if the system
# has them; everything else gets the shared libraries.
function(quintet_dependency name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SHARED;ARCHIVES")
  set(archives "")
  foreach(archive IN LISTS arg_ARCHIVES)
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

find_package(OpenSSL REQUIRED COMPONENTS Crypto SSL)
quintet_dependency(openssl SHARED OpenSSL::SSL OpenSSL::Crypto ARCHIVES ssl crypto)

# Debian cannot install libpng for two architectures side by side, so a cross build may lack it.
if(CMAKE_CROSSCOMPILING)
  find_package(PNG)
else()
  find_package(PNG REQUIRED)
endif()
if(PNG_FOUND)
  quintet_dependency(png SHARED PNG::PNG ARCHIVES png z)
  target_compile_definitions(quintet_png INTERFACE QUINTET_HAVE_PNG)
else()
  add_library(quintet_png INTERFACE)
endif()
