find_package(fmt REQUIRED)
find_package(TBB REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
skewfield_library(skewfield_core SOURCES ${sources} PUBLIC fmt::fmt PRIVATE TBB::tbb)
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12.3)
  target_link_options(skewfield_core INTERFACE LINKER:--wrap=_ZNKSt7codecvtIwciE5do_inERiPKcS3_RS3_PwS5_RS5_)
endif()
# From 12.2, fmt/core.h declares fmt::format only on request.
if(fmt_VERSION VERSION_GREATER_EQUAL 12.2)
  target_compile_definitions(skewfield_core PUBLIC FMT_DEPRECATED_HEAVY_CORE)
endif()
