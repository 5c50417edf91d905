file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_train SOURCES ${sources} PUBLIC skewfield_codec)
