find_package(hwy REQUIRED)

# skewfield_cpu_half(name folder [more sources...] PUBLIC libraries...)
function(skewfield_cpu_half name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  skewfield_library(${name} SOURCES ${sources} ${ARGN} PRIVATE hwy::hwy)
  target_compile_definitions(${name} PUBLIC "HWY_DISABLED_TARGETS=${SKEWFIELD_UNUSED_SIMD}")
  # The scalar table loops are faster as written than as the compiler would vectorise them.
  set_source_files_properties(${folder}/kernels.cpp PROPERTIES COMPILE_OPTIONS
    "-fno-tree-vectorize;-fno-tree-slp-vectorize")
  # With no errno to set, a sample's square roots become one SIMD instruction.
  target_compile_options(${name} PRIVATE -fno-math-errno)
  # These loops are left to the compiler, which vectorises a choice between floats only if nothing may trap.
  set_source_files_properties(${folder}/spline_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS
    "-fno-trapping-math;-fno-math-errno;-ffp-contract=fast")
  if(SKEWFIELD_BUILD_FUZZERS)
    # Instrumented, the unrolled kernels take Clang ten minutes to compile, and they parse nothing.
    target_compile_options(${name} PRIVATE -fno-sanitize=all)
  endif()
endfunction()

# The voxel coders must give the same integers everywhere, so they run here whatever the device.
skewfield_library(skewfield_cpu_coders SOURCES learned/inference.cpp linear/row_kernels.cpp PUBLIC skewfield_core
  PRIVATE hwy::hwy)
# They work on pairs of numbers, so their plain fallback needs vectors too. Highway mistrusts that one on GCC 12 for a
# fault in MulHigh, which they do not use.
set_source_files_properties(learned/inference.cpp linear/row_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "HWY_BROKEN_EMU128=0;HWY_DISABLED_TARGETS=${SKEWFIELD_UNUSED_SIMD}")

# A solver asks about faces one point at a time, which no other device would gain on.
skewfield_library(skewfield_cpu_faces SOURCES faces/face_kernels.cpp PUBLIC skewfield_core PRIVATE hwy::hwy)
set_source_files_properties(faces/face_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "HWY_DISABLED_TARGETS=${SKEWFIELD_UNUSED_SIMD}")

# Only fits measure a look. No vector of this file crosses a call, so its ABI does not matter.
skewfield_library(skewfield_cpu_fog SOURCES fog/fog_kernels.cpp PRIVATE hwy::hwy)
set_source_files_properties(fog/fog_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "HWY_DISABLED_TARGETS=${SKEWFIELD_UNUSED_SIMD}" COMPILE_OPTIONS "-Wno-psabi;-ffp-contract=fast")

skewfield_cpu_half(skewfield_cpu_queries queries PUBLIC skewfield_core)
skewfield_cpu_half(skewfield_cpu training backend.cpp PUBLIC skewfield_cpu_queries)
