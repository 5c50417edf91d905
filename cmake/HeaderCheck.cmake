# Compiles alone each header that no source file of its name includes first. With unity builds off, every file of the
# project is then known to include what it needs.
set(headers)
foreach(folder api bench cli codec core cpu cuda geometry io jobs kinds plugin runtime tests train)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${folder}/*.hpp)
  list(APPEND headers ${found})
endforeach()
# Highway includes these once for each instruction set.
list(FILTER headers EXCLUDE REGEX "-inl\\.hpp$")

set(sources)
foreach(header IN LISTS headers)
  string(REGEX REPLACE "hpp$" cpp source ${header})
  if(NOT EXISTS ${PROJECT_SOURCE_DIR}/${source})
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/header_check/${source} CONTENT "#include \"${header}\"\n")
    list(APPEND sources ${PROJECT_BINARY_DIR}/header_check/${source})
  endif()
endforeach()
add_library(skewfield_header_check OBJECT ${sources})
target_include_directories(skewfield_header_check PRIVATE . runtime/include tests/cuda/emulator)
target_compile_definitions(skewfield_header_check PRIVATE SKEWFIELD_SOURCE_DIR="")
target_compile_options(skewfield_header_check PRIVATE -O0)
target_link_libraries(skewfield_header_check PRIVATE skewfield_openvdb_headers)
