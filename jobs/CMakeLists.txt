find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Imath REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_jobs SOURCES ${sources} PUBLIC skewfield_samplers skewfield_train nlohmann_json::nlohmann_json
  skewfield_image_io skewfield_mesh_io skewfield_vdb_io PRIVATE Imath::Imath ZLIB::ZLIB)
file(GLOB page CONFIGURE_DEPENDS page/*.glsl page/*.html page/*.js)
skewfield_embed(skewfield_jobs ${page})
skewfield_optimise_lightly(skewfield_jobs)
