# A project that uses Skewfield: an installed one, or, given -DSKEWFIELD_GIT_URL=..., one that it fetches and builds.
cmake_minimum_required(VERSION 3.25)
project(SkewfieldExamples LANGUAGES C CXX)

if(SKEWFIELD_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(Skewfield GIT_REPOSITORY ${SKEWFIELD_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(Skewfield)
elseif(NOT TARGET Skewfield::skewfield)
  find_package(Skewfield 0.1 REQUIRED)
endif()

add_executable(collide collide.c)
target_link_libraries(collide PRIVATE Skewfield::runtime m)

add_executable(path_trace path_trace.c)
target_link_libraries(path_trace PRIVATE Skewfield::runtime m)

add_executable(fit_and_bake fit_and_bake.cpp)
target_link_libraries(fit_and_bake PRIVATE Skewfield::skewfield)
target_compile_features(fit_and_bake PRIVATE cxx_std_17)
