find_package(ZLIB REQUIRED)
find_library(SKEWFIELD_ZSTD zstd REQUIRED)

# Loading a .skf needs nothing heavier than zlib's checksum and Zstandard.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_codec SOURCES ${sources} PUBLIC skewfield_core PRIVATE ZLIB::ZLIB ${SKEWFIELD_ZSTD})
