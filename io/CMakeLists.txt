find_package(ZLIB REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(meshoptimizer REQUIRED)
find_package(assimp REQUIRED)
find_library(SKEWFIELD_DRACO draco REQUIRED)

# Loading a .skf needs nothing heavier than zlib's checksum.
file(GLOB sources CONFIGURE_DEPENDS file/*.cpp skf/*.cpp)
skewfield_library(skewfield_skf SOURCES ${sources} PUBLIC skewfield_core PRIVATE ZLIB::ZLIB)

file(GLOB sources CONFIGURE_DEPENDS mesh/*.cpp points/*.cpp)
skewfield_library(skewfield_mesh_io SOURCES ${sources} PUBLIC skewfield_skf
  PRIVATE nlohmann_json::nlohmann_json Eigen3::Eigen meshoptimizer::meshoptimizer assimp::assimp ${SKEWFIELD_DRACO})
