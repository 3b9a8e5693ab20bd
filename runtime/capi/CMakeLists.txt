set(header_folder ${PROJECT_SOURCE_DIR}/include)

quintet_library(capi USES quintet_runtime)
target_include_directories(quintet_capi PUBLIC ${header_folder})
target_compile_definitions(quintet_capi PRIVATE QUINTET_VERSION="${PROJECT_VERSION}")

# mimalloc exports malloc and operator new. Naming the system's libraries first keeps the host's.
set(keep_allocator -Wl,--push-state,--no-as-needed,-l:libstdc++.so.6,-l:libc.so.6,--pop-state)
if(QUINTET_SANITIZE)
  set(keep_allocator "")
endif()

# mimalloc and OpenSSL leave destructors with each thread that has used them, so dlclose must not
# unmap them. This goes for a plugin that links the static library too.
set(stay_loaded -Wl,-z,nodelete)

add_library(quintet_shared SHARED shared/stderr_shim.cpp)
quintet_configure(quintet_shared)
# A host needs neither C++20 nor the project's own headers.
set_target_properties(quintet_shared PROPERTIES INTERFACE_COMPILE_FEATURES ""
                      INTERFACE_INCLUDE_DIRECTORIES "")
target_link_libraries(quintet_shared PRIVATE ${keep_allocator} ${stay_loaded}
                      $<LINK_LIBRARY:WHOLE_ARCHIVE,quintet_capi>)
target_link_options(quintet_shared PRIVATE LINKER:--wrap=stderr LINKER:--as-needed
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/shared/exports.map)
set_target_properties(quintet_shared PROPERTIES EXPORT_NAME quintet VERSION ${PROJECT_VERSION}
                      SOVERSION 0 LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                      LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/shared/exports.map)
add_library(quintet::quintet ALIAS quintet_shared)

# One archive of every layer declared so far, which is all but the tools.
get_property(layers GLOBAL PROPERTY QUINTET_LIBRARIES)
list(APPEND layers quintet_formats)
list(TRANSFORM layers REPLACE ".+" "$<TARGET_OBJECTS:\\0>")
if(PNG_FOUND)
  set(png -lpng)
endif()
if(QUINTET_USES_MIMALLOC)
  set(allocator -lmimalloc)
endif()
add_library(quintet_static STATIC ${layers})
target_link_libraries(quintet_static INTERFACE ${keep_allocator} ${stay_loaded} -lasmjit -lfmt
                      -lsleef -lssl -lcrypto ${png} ${allocator} -lm -pthread)
set_target_properties(quintet_static PROPERTIES EXPORT_NAME static LINKER_LANGUAGE CXX
                      ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_library(quintet::static ALIAS quintet_static)

foreach(library quintet_shared quintet_static)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${header_folder}>)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME quintet)
endforeach()
