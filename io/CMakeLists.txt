find_package(ZLIB REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(meshoptimizer REQUIRED)
find_package(assimp REQUIRED)
find_package(pugixml REQUIRED)
find_library(SKEWFIELD_ZIP zip REQUIRED)
find_library(SKEWFIELD_BLOSC blosc REQUIRED)
find_library(SKEWFIELD_DRACO draco REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS text/*.cpp)
skewfield_library(skewfield_text_io SOURCES ${sources} PUBLIC skewfield_core)

file(GLOB sources CONFIGURE_DEPENDS dense/*.cpp mesh/*.cpp points/*.cpp)
skewfield_library(skewfield_mesh_io SOURCES ${sources} PUBLIC skewfield_text_io
  PRIVATE nlohmann_json::nlohmann_json Eigen3::Eigen meshoptimizer::meshoptimizer assimp::assimp pugixml::pugixml
          ${SKEWFIELD_DRACO} ${SKEWFIELD_ZIP})

# Debian's CMake package for OpenImageIO fails unless OpenCV's headers and the image tools are installed too.
find_package(PkgConfig REQUIRED)
pkg_check_modules(ImageLibraries REQUIRED IMPORTED_TARGET OpenImageIO lcms2 libwebpdemux libwebp)
file(GLOB sources CONFIGURE_DEPENDS camera/*.cpp image/*.cpp solve/*.cpp)
skewfield_library(skewfield_image_io SOURCES ${sources} PUBLIC skewfield_text_io
  PRIVATE PkgConfig::ImageLibraries Eigen3::Eigen nlohmann_json::nlohmann_json)

file(GLOB sources CONFIGURE_DEPENDS nanovdb/*.cpp)
skewfield_library(skewfield_nanovdb_io SOURCES ${sources} PUBLIC skewfield_text_io PRIVATE ZLIB::ZLIB ${SKEWFIELD_BLOSC})

file(GLOB sources CONFIGURE_DEPENDS vdb/*.cpp)
skewfield_library(skewfield_vdb_io SOURCES ${sources} PUBLIC skewfield_nanovdb_io PRIVATE skewfield_openvdb_headers)
skewfield_optimise_lightly(skewfield_vdb_io)
