find_package(ZLIB REQUIRED)
find_package(hwy REQUIRED)
find_library(SKEWFIELD_ZSTD zstd REQUIRED)

# Loading a .skf needs nothing heavier than zlib's checksum, Zstandard and Highway.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_codec SOURCES ${sources} PUBLIC skewfield_core PRIVATE ZLIB::ZLIB ${SKEWFIELD_ZSTD} hwy::hwy)
# A fused multiply-add rounds differently, and values must decode alike on every machine.
target_compile_options(skewfield_codec PUBLIC $<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off>)
# The networks work on pairs of numbers, so their plain fallback needs vectors too. Highway mistrusts that one on GCC 12
# for a fault in MulHigh, which they do not use.
set_source_files_properties(learned/inference.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "HWY_BROKEN_EMU128=0;HWY_DISABLED_TARGETS=${SKEWFIELD_UNUSED_SIMD}")
