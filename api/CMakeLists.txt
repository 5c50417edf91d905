skewfield_library(skewfield_readers SOURCES readers/readers.cpp PUBLIC skewfield_models)

set_source_files_properties(arguments.cpp PROPERTIES COMPILE_DEFINITIONS SKEWFIELD_VERSION="${PROJECT_VERSION}")

# A shared library that exports the C interface and nothing else.
function(skewfield_public_library target name file)
  add_library(${target} SHARED ${ARGN})
  add_library(Skewfield::${name} ALIAS ${target})
  target_link_libraries(${target} PRIVATE skewfield_c_queries skewfield_readers)
  target_include_directories(${target} INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/runtime/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  if(WIN32)
    target_compile_definitions(${target} PRIVATE SKF_BUILDING)
    target_sources(${target} PRIVATE c/entry_windows.cpp)
    target_link_options(${target} PRIVATE LINKER:--entry=skewfieldDllEntry)
  else()
    target_link_options(${target} PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/c/exports.map)
  endif()
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${file} EXPORT_NAME ${name} VERSION ${PROJECT_VERSION} SOVERSION 0
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
endfunction()

skewfield_public_library(skewfield_runtime runtime skewfield-runtime)
if(SKEWFIELD_RUNTIME_ONLY)
  return()
endif()

find_package(CLI11 REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_api SOURCES ${sources} PUBLIC skewfield_kinds
  PRIVATE skewfield_readers skewfield_cpu skewfield_cuda CLI11::CLI11)
skewfield_optimise_lightly(skewfield_api)
skewfield_public_library(skewfield_full skewfield skewfield c/jobs.cpp)
target_link_libraries(skewfield_full PRIVATE skewfield_api)
