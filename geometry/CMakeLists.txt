find_package(embree REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_path(SKEWFIELD_NANOFLANN nanoflann.hpp REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_geometry SOURCES ${sources} PUBLIC skewfield_cpu_faces PRIVATE embree Eigen3::Eigen)
target_include_directories(skewfield_geometry SYSTEM PRIVATE ${SKEWFIELD_NANOFLANN})
target_compile_definitions(skewfield_geometry PRIVATE SKEWFIELD_EMBREE_VERSION=${embree_VERSION_MAJOR})
target_compile_options(skewfield_geometry PRIVATE -fno-math-errno)
