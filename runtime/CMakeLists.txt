file(GLOB sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_samplers SOURCES ${sources} PUBLIC skewfield_codec)
