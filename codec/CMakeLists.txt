find_package(ZLIB REQUIRED)
find_library(SKEWFIELD_ZSTD zstd REQUIRED)

# Loading a .skf needs nothing heavier than zlib's checksum, Zstandard and Highway.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_codec SOURCES ${sources} PUBLIC skewfield_cpu_coders PRIVATE ZLIB::ZLIB ${SKEWFIELD_ZSTD})
# A fused multiply-add rounds differently, and values must decode alike on every machine.
target_compile_options(skewfield_codec PUBLIC $<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off>)
skewfield_optimise_modestly(skewfield_codec)
