# How every target of the project is declared. Sources are the .cpp files of the calling folder.

function(quintet_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  # A fused multiply-add would make results depend on the tier and the CPU.
  target_compile_options(${target} PRIVATE -ffp-contract=off -Wall -Wextra -Wshadow
                         -Wno-missing-field-initializers $<$<BOOL:${QUINTET_WERROR}>:-Werror>)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON
                        CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  if(QUINTET_SANITIZE)
    target_compile_definitions(${target} PRIVATE QUINTET_SANITIZED)
    target_compile_options(${target} PRIVATE -fsanitize=${QUINTET_SANITIZE}
                           -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=${QUINTET_SANITIZE})
  endif()
endfunction()

function(quintet_sources variable)
  list(TRANSFORM ARGN APPEND "/*.cpp")
  file(GLOB sources CONFIGURE_DEPENDS *.cpp ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# quintet_library(NAME [FOLDERS subfolder...] [EXCEPT file...] [USES library...]) declares quintet_NAME.
function(quintet_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "FOLDERS;EXCEPT;USES")
  quintet_sources(sources ${arg_FOLDERS})
  foreach(file IN LISTS arg_EXCEPT)
    list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  endforeach()
  add_library(quintet_${name} STATIC ${sources})
  quintet_configure(quintet_${name})
  target_link_libraries(quintet_${name} PUBLIC ${arg_USES})
  quintet_speed_up(quintet_${name} quintet_library_headers)
  set_property(GLOBAL APPEND PROPERTY QUINTET_LIBRARIES quintet_${name})
endfunction()

# quintet_frontend(NAME FORMATS format... [FOLDERS ...] [USES ...]) also registers its formats:
# each defines `const Format& quintet::formats::<format>()`.
function(quintet_frontend name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "FORMATS;FOLDERS;USES")
  quintet_library(${name} FOLDERS ${arg_FOLDERS} USES quintet_frontends ${arg_USES})
  set_property(GLOBAL APPEND PROPERTY QUINTET_FORMATS ${arg_FORMATS})
  set_property(GLOBAL APPEND PROPERTY QUINTET_FRONTEND_LIBRARIES quintet_${name})
endfunction()

# quintet_test(NAME [USES library...]) declares the GoogleTest program NAME_test.
function(quintet_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES")
  quintet_sources(sources)
  add_executable(${name}_test ${sources})
  quintet_configure(${name}_test)
  # Optimising test bodies would double the build time and check nothing more.
  target_compile_options(${name}_test PRIVATE -O0)
  target_compile_definitions(${name}_test PRIVATE QUINTET_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name}_test PRIVATE ${arg_USES} GTest::gmock GTest::gtest_main)
  quintet_speed_up(${name}_test quintet_test_headers)
  add_test(NAME ${name} COMMAND ${name}_test --gtest_brief=1)
endfunction()

function(quintet_add_subfolders)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()

# For a source of the calling folder whose loops are there to be vectorised, which g++ does only at
# -O3. Nothing reads errno after them.
function(quintet_vectorise source)
  set_source_files_properties(${source} PROPERTIES SKIP_PRECOMPILE_HEADERS ON
      COMPILE_OPTIONS "$<$<AND:$<CXX_COMPILER_ID:GNU>,$<NOT:$<CONFIG:Debug>>>:-O3>;-fno-math-errno")
endfunction()
