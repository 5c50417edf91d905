if(NOT SKEWFIELD_RUNTIME_ONLY)
  skewfield_library(skewfield_fuzz_targets SOURCES fuzz/targets.cpp
    PUBLIC skewfield_cpu skewfield_kinds)
endif()
if(SKEWFIELD_BUILD_FUZZERS)
  add_executable(skewfield-fuzzer fuzz/fuzzer.cpp)
  target_link_libraries(skewfield-fuzzer PRIVATE skewfield_fuzz_targets)
  target_link_options(skewfield-fuzzer PRIVATE -fsanitize=fuzzer)
  return()
endif()

find_package(GTest REQUIRED)
find_package(hwy REQUIRED)
include(GoogleTest)

set(SKEWFIELD_TEST_SECONDS 600 CACHE STRING "How long one test may take, or 0 for no limit")

# skewfield_tests(name SOURCES ... LIBRARIES ...)
function(skewfield_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${ARG_SOURCES})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  skewfield_compile_by_folder(${name})
  skewfield_optimise_lightly(${name})
  target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES} GTest::gmock GTest::gtest_main)
  target_compile_definitions(${name} PRIVATE SKEWFIELD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
    PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1" TIMEOUT ${SKEWFIELD_TEST_SECONDS})
endfunction()

add_library(skewfield_conformance OBJECT backend/conformance.cpp backend/rays.cpp backend/splines.cpp backend/tasks.cpp
  support/random_fields.cpp support/reference_field.cpp)
skewfield_expose_folder(skewfield_conformance)
skewfield_compile_by_folder(skewfield_conformance)
target_link_libraries(skewfield_conformance PUBLIC skewfield_fitters GTest::gtest)

skewfield_tests(skewfield-backend-tests SOURCES backend/cpu_test.cpp backend/reference_test.cpp cuda/card_test.cpp
  LIBRARIES skewfield_conformance skewfield_cpu skewfield_cuda hwy::hwy)
if(SKEWFIELD_RUNTIME_ONLY)
  file(GLOB sources CONFIGURE_DEPENDS released/*.cpp)
  skewfield_tests(skewfield-released-tests SOURCES ${sources} LIBRARIES skewfield_cpu skewfield_fitters hwy::hwy)
  return()
endif()

find_package(nlohmann_json REQUIRED)
find_library(SKEWFIELD_RAPIDCHECK rapidcheck REQUIRED)
add_subdirectory(cuda)

file(GLOB sources CONFIGURE_DEPENDS codec/*.cpp released/*.cpp core/*.cpp geometry/*.cpp io/*.cpp runtime/*.cpp train/*.cpp)
skewfield_tests(skewfield-unit-tests SOURCES ${sources}
  LIBRARIES skewfield_cpu skewfield_fitters skewfield_geometry skewfield_image_io skewfield_mesh_io hwy::hwy ${SKEWFIELD_RAPIDCHECK})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS api/*.cpp fuzz/*_test.cpp kinds/*.cpp)
skewfield_tests(skewfield-job-tests SOURCES ${sources}
  LIBRARIES skewfield_openvdb skewfield_fuzz_targets skewfield_mesh_io nlohmann_json::nlohmann_json)

if(SKEWFIELD_NANOVDB_INCLUDE)
  skewfield_tests(skewfield-nanovdb-tests SOURCES io/nanovdb/library_test.cpp
    LIBRARIES skewfield_nanovdb_io skewfield_openvdb_headers)
endif()

skewfield_tests(skewfield-public-tests SOURCES packages/public_api_test.cpp LIBRARIES Skewfield::skewfield)
add_subdirectory(${PROJECT_SOURCE_DIR}/examples examples EXCLUDE_FROM_ALL)

# The system's Python first: it is the one that sees the packages that scripts/install.sh adds.
find_program(SKEWFIELD_PYTHON python3 HINTS /usr/bin REQUIRED)
include(ProcessorCount)
ProcessorCount(cores)
# One pytest hands its tests out to a worker on each core, since starting a Python for each would take longer than most do.
add_test(NAME python WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND ${SKEWFIELD_PYTHON} -B -m pytest -q -rfEs
  -p no:cacheprovider --numprocesses=${cores} -o timeout=${SKEWFIELD_TEST_SECONDS} -o timeout_method=thread
  ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(python PROPERTIES PROCESSORS ${cores} ENVIRONMENT
  "SKEWFIELD=$<TARGET_FILE:skewfield>;SKEWFIELD_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support")
