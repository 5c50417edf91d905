find_package(ZLIB REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(meshoptimizer REQUIRED)
find_package(assimp REQUIRED)
find_package(pugixml REQUIRED)
find_library(SKEWFIELD_ZIP zip REQUIRED)
find_library(SKEWFIELD_BLOSC blosc REQUIRED)
find_library(SKEWFIELD_DRACO draco REQUIRED)

find_path(SKEWFIELD_XXHASH xxhash.h REQUIRED)
find_path(SKEWFIELD_UTFCPP utf8.h PATH_SUFFIXES utf8cpp REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS identity/*.cpp text/*.cpp usd/*.cpp)
skewfield_library(skewfield_text_io SOURCES ${sources} PUBLIC skewfield_core)
target_include_directories(skewfield_text_io SYSTEM PRIVATE ${SKEWFIELD_XXHASH} ${SKEWFIELD_UTFCPP})

file(GLOB sources CONFIGURE_DEPENDS dense/*.cpp mesh/*.cpp points/*.cpp shader/*.cpp)
skewfield_library(skewfield_mesh_io SOURCES ${sources} PUBLIC skewfield_text_io
  PRIVATE nlohmann_json::nlohmann_json Eigen3::Eigen meshoptimizer::meshoptimizer assimp::assimp pugixml::pugixml
          ${SKEWFIELD_DRACO} ${SKEWFIELD_ZIP} skewfield_image_io)
skewfield_optimise_modestly(skewfield_mesh_io)
file(GLOB shaders CONFIGURE_DEPENDS shader/*.glsl)
skewfield_embed(skewfield_mesh_io ${shaders})

find_package(JPEG REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(OpenEXR 3 REQUIRED)
find_library(SKEWFIELD_WEBP webp REQUIRED)
find_library(SKEWFIELD_WEBP_DEMUX webpdemux REQUIRED)
find_library(SKEWFIELD_LCMS lcms2 REQUIRED)
find_path(SKEWFIELD_STB stb_image.h PATH_SUFFIXES stb REQUIRED)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS camera/*.cpp image/*.cpp solve/*.cpp)
skewfield_library(skewfield_image_io SOURCES ${sources} PUBLIC skewfield_text_io
  PRIVATE JPEG::JPEG PNG::PNG TIFF::TIFF OpenEXR::OpenEXR ${SKEWFIELD_WEBP_DEMUX} ${SKEWFIELD_WEBP} ${SKEWFIELD_LCMS}
          Eigen3::Eigen nlohmann_json::nlohmann_json)
target_include_directories(skewfield_image_io SYSTEM PRIVATE ${SKEWFIELD_STB})
skewfield_optimise_modestly(skewfield_image_io)
# All of stb_image is compiled in, and most of it is never called.
set_source_files_properties(image/formats/stb.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -Wno-unused-function)

file(GLOB sources CONFIGURE_DEPENDS nanovdb/*.cpp)
skewfield_library(skewfield_nanovdb_io SOURCES ${sources} PUBLIC skewfield_text_io PRIVATE ZLIB::ZLIB ${SKEWFIELD_BLOSC})

file(GLOB sources CONFIGURE_DEPENDS vdb/*.cpp)
skewfield_library(skewfield_vdb_io SOURCES ${sources} PUBLIC skewfield_nanovdb_io PRIVATE skewfield_openvdb_headers)
skewfield_optimise_lightly(skewfield_vdb_io)
