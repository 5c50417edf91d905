find_package(fmt REQUIRED)
find_package(TBB REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_core SOURCES ${sources} PUBLIC fmt::fmt PRIVATE TBB::tbb)
