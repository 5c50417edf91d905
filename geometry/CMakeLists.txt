find_package(embree REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_geometry SOURCES ${sources} PUBLIC skewfield_cpu_faces PRIVATE embree)
target_compile_definitions(skewfield_geometry PRIVATE SKEWFIELD_EMBREE_VERSION=${embree_VERSION_MAJOR})
target_compile_options(skewfield_geometry PRIVATE -fno-math-errno)
