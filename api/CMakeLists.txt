find_package(nlohmann_json REQUIRED)

skewfield_library(skewfield_sampler SOURCES runtime/sampler.cpp PUBLIC skewfield_skf)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_api SOURCES ${sources}
  PRIVATE skewfield_sampler skewfield_cpu skewfield_cuda skewfield_geometry skewfield_image_io skewfield_mesh_io skewfield_vdb_io nlohmann_json::nlohmann_json)
target_compile_definitions(skewfield_api PRIVATE SKEWFIELD_VERSION="${PROJECT_VERSION}")
target_compile_features(skewfield_api PUBLIC cxx_std_20)
add_library(Skewfield::api ALIAS skewfield_api)
skewfield_optimise_lightly(skewfield_api)
