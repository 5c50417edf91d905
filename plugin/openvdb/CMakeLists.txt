find_package(nlohmann_json REQUIRED)

skewfield_library(skewfield_openvdb SOURCES skewfield_openvdb.cpp PUBLIC skewfield_api skewfield_openvdb_headers
  PRIVATE skewfield_vdb_io nlohmann_json::nlohmann_json)
target_include_directories(skewfield_openvdb PUBLIC ${PROJECT_SOURCE_DIR}/api/include)
skewfield_optimise_lightly(skewfield_openvdb)
add_library(Skewfield::openvdb ALIAS skewfield_openvdb)
