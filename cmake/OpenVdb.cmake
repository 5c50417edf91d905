# The target skewfield_openvdb_headers, for the few files that include OpenVDB. OpenVDB's own find module is not on
# CMake's search path, and it changes global settings.
find_path(SKEWFIELD_OPENVDB_INCLUDE openvdb/openvdb.h REQUIRED)
# Only the benchmarks, and the test that NanoVDB takes our files, use its headers. These are as release 32.4 has them.
find_path(SKEWFIELD_NANOVDB_INCLUDE nanovdb/util/OpenToNanoVDB.h HINTS ${SKEWFIELD_OPENVDB_INCLUDE} NO_DEFAULT_PATH)
find_library(SKEWFIELD_OPENVDB openvdb REQUIRED)
find_package(TBB REQUIRED)
find_library(SKEWFIELD_IMATH NAMES Imath Imath-3_2 Imath-3_1 REQUIRED)

add_library(skewfield_openvdb_headers INTERFACE)
target_include_directories(skewfield_openvdb_headers SYSTEM INTERFACE ${SKEWFIELD_OPENVDB_INCLUDE})
target_link_libraries(skewfield_openvdb_headers INTERFACE ${SKEWFIELD_OPENVDB} TBB::tbb ${SKEWFIELD_IMATH})
if(SKEWFIELD_STATIC_OPENVDB)
  target_compile_definitions(skewfield_openvdb_headers INTERFACE OPENVDB_STATICLIB)
endif()
# OpenVDB's templates keep static state that must be shared with its library; hidden copies crash it.
target_compile_options(skewfield_openvdb_headers INTERFACE -fvisibility=default)
