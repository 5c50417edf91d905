find_package(embree REQUIRED)
find_package(TBB REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_geometry SOURCES ${sources} PUBLIC skewfield_core PRIVATE embree TBB::tbb)
target_compile_definitions(skewfield_geometry PRIVATE SKEWFIELD_EMBREE_VERSION=${embree_VERSION_MAJOR})
target_compile_options(skewfield_geometry PRIVATE -fno-math-errno)
