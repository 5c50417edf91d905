find_package(hwy REQUIRED)

skewfield_library(skewfield_cpu SOURCES backend.cpp kernels.cpp keyed_tables.cpp ray_bundle.cpp ray_source.cpp rays.cpp
  shared_scatter.cpp spline_kernels.cpp splines.cpp
  PUBLIC skewfield_core PRIVATE hwy::hwy)
target_compile_definitions(skewfield_cpu PUBLIC "HWY_DISABLED_TARGETS=${SKEWFIELD_UNUSED_SIMD}")
# The scalar table loops are faster as written than as the compiler would vectorise them.
set_source_files_properties(kernels.cpp PROPERTIES COMPILE_OPTIONS
  "-fno-tree-vectorize;-fno-tree-slp-vectorize")
# With no errno to set, a sample's square roots become one SIMD instruction.
target_compile_options(skewfield_cpu PRIVATE -fno-math-errno)
# These loops are left to the compiler, which vectorises a choice between floats only if nothing may trap.
set_source_files_properties(spline_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS
  "-fno-trapping-math;-fno-math-errno;-ffp-contract=fast")
if(SKEWFIELD_BUILD_FUZZERS)
  # Instrumented, the unrolled kernels take Clang ten minutes to compile, and they parse nothing.
  target_compile_options(skewfield_cpu PRIVATE -fno-sanitize=all)
endif()
