# Settings shared by every target of the project.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_program(SKEWFIELD_CCACHE ccache)
if(SKEWFIELD_CCACHE AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CXX_COMPILER_LAUNCHER AND NOT SKEWFIELD_PRECOMPILE_HEADERS)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${SKEWFIELD_CCACHE})
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${SKEWFIELD_CCACHE})
endif()

# Designated initialisers leave fields out on purpose, and GCC 12 warns falsely inside std::string and std::vector.
set(SKEWFIELD_WARNINGS -Wall -Wextra -Wshadow -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  list(APPEND SKEWFIELD_WARNINGS -Wno-restrict -Wno-stringop-overflow)
endif()
if(SKEWFIELD_WARNINGS_AS_ERRORS)
  list(APPEND SKEWFIELD_WARNINGS -Werror)
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${SKEWFIELD_WARNINGS}>")

if(WIN32)
  add_compile_definitions(NOMINMAX WIN32_LEAN_AND_MEAN _USE_MATH_DEFINES _WIN32_WINNT=0x0A00)
else()
  # A stream's encoder lies beside its decoder. These let the linker leave it out of the runtime.
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-ffunction-sections;-fdata-sections>")
  add_link_options(LINKER:--gc-sections)
endif()

if(SKEWFIELD_PRECOMPILE_HEADERS)
  # GCC warns falsely inside precompiled headers, and where a target's own flags keep it from using them.
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-w>)
  file(CONFIGURE OUTPUT standard_headers.cpp CONTENT "")
  add_library(skewfield_standard_headers OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/standard_headers.cpp)
  target_precompile_headers(skewfield_standard_headers PRIVATE <algorithm> <array> <atomic> <chrono> <cmath> <deque>
    <filesystem> <fstream> <functional> <map> <memory> <mutex> <numeric> <optional> <set> <span> <sstream> <string>
    <unordered_map> <variant> <vector>)
endif()

# The kernels keep arrays of vectors, which the scalable instruction sets do not allow. SSSE3 is not worth its build time.
set(SKEWFIELD_WITHOUT_SIMD 0 CACHE STRING "More of Highway's targets to leave out, such as HWY_AVX3|HWY_AVX2")
set(SKEWFIELD_UNUSED_SIMD "(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|${SKEWFIELD_WITHOUT_SIMD})")

# Lets a target and those that link it include "<folder>/..." for the current top-level folder and no other, so
# an include against the direction of the dependencies fails to build.
function(skewfield_expose_folder target)
  file(RELATIVE_PATH relative ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  string(REGEX MATCH "^[^/]+" folder ${relative})
  set(root ${PROJECT_BINARY_DIR}/include/${folder})
  file(MAKE_DIRECTORY ${root})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${root}/${folder} SYMBOLIC)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${root}>)
endfunction()

# Most of a file's compile time goes on its headers, so the files of a folder are compiled as one. Their private names
# must therefore differ.
function(skewfield_compile_by_folder target)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source NORMALIZE)
    cmake_path(GET source PARENT_PATH folder)
    file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${folder})
    string(REPLACE / _ folder ${folder})
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SKEWFIELD_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
endfunction()

# Drops from the list the files of the other operating system. The rest of that sort are compiled alone, to keep the
# system's macros from their neighbours.
function(skewfield_keep_own_system list)
  if(WIN32)
    list(FILTER ${list} EXCLUDE REGEX "_posix\\.cpp$")
  else()
    list(FILTER ${list} EXCLUDE REGEX "_windows\\.cpp$")
  endif()
  set(${list} ${${list}} PARENT_SCOPE)
  list(FILTER ${list} INCLUDE REGEX "_windows\\.cpp$")
  set_source_files_properties(${${list}} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# skewfield_library(name SOURCES ... [PUBLIC libraries...] [PRIVATE libraries...])
function(skewfield_library name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "SOURCES;PUBLIC;PRIVATE")
  skewfield_keep_own_system(ARG_SOURCES)
  # Built only if something links it, so that a build of the runtime alone compiles no fitter.
  add_library(${name} STATIC EXCLUDE_FROM_ALL ${ARG_SOURCES})
  target_link_libraries(${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  skewfield_expose_folder(${name})
  skewfield_compile_by_folder(${name})
  # The kernels have flags of their own, which a precompiled header would have to share.
  if(SKEWFIELD_PRECOMPILE_HEADERS AND NOT name MATCHES "^skewfield_(cpu|cuda)")
    target_precompile_headers(${name} REUSE_FROM skewfield_standard_headers)
  endif()
  # A project that fetches this one may have no build type, and unoptimised kernels are hundreds of times slower.
  target_compile_options(${name} PRIVATE $<$<AND:$<CONFIG:>,$<COMPILE_LANGUAGE:CXX>>:-O3 -DNDEBUG>)
endfunction()

# For parsers and glue. Unrolling and cloning make them a third larger and slower to build, and no faster.
function(skewfield_optimise_modestly target)
  target_compile_options(${target} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O2>)
endfunction()

# For glue and tests, where heavy templates make full optimisation cost much build time and gain nothing.
function(skewfield_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
endfunction()

# Makes each file a string literal, which `#include "FOLDER/NAME.inc"` gives to the target's sources.
function(skewfield_embed target)
  foreach(file IN LISTS ARGN)
    file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR} ${file})
    file(READ ${file} text)
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/embedded/${name}.inc CONTENT "R\"embedded(@text@)embedded\"" @ONLY)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  endforeach()
  target_include_directories(${target} PRIVATE ${PROJECT_BINARY_DIR}/embedded)
endfunction()
