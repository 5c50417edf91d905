file(GLOB sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_samplers SOURCES ${sources} PUBLIC skewfield_codec)

# Whatever links this also links the list of kinds.
add_library(skewfield_c_queries OBJECT c/files.cpp c/mujoco.cpp c/queries.cpp)
target_link_libraries(skewfield_c_queries PUBLIC skewfield_samplers skewfield_cpu_queries)
target_compile_definitions(skewfield_c_queries PRIVATE SKF_BUILDING SKEWFIELD_VERSION="${PROJECT_VERSION}")
skewfield_optimise_modestly(skewfield_samplers)
skewfield_optimise_modestly(skewfield_c_queries)
