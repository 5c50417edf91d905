cmake_minimum_required(VERSION 3.25)
project(Skewfield VERSION 0.1.0 LANGUAGES C CXX)

option(SKEWFIELD_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SKEWFIELD_BUILD_BENCH "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(SKEWFIELD_BUILD_FUZZERS "Build the libFuzzer programs (needs Clang)" OFF)
option(SKEWFIELD_WARNINGS_AS_ERRORS "Fail the build on a compiler warning" OFF)

include(cmake/Targets.cmake)

add_subdirectory(core)
add_subdirectory(cpu)
add_subdirectory(geometry)
add_subdirectory(io)
add_subdirectory(api)
add_subdirectory(cli)

if(SKEWFIELD_BUILD_TESTS OR SKEWFIELD_BUILD_FUZZERS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(SKEWFIELD_BUILD_BENCH)
  add_subdirectory(bench)
endif()
