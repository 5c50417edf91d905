if(NOT SKEWFIELD_WITH_CUDA)
  skewfield_library(skewfield_cuda SOURCES absent.cpp PUBLIC skewfield_core)
  return()
endif()

# The static runtime looks for the driver only when first called, so the program starts without one.
skewfield_library(skewfield_cuda SOURCES backend.cpp device_field.cpp device_pool.cpp kernels.cu ray_kernels.cu
  ray_source.cpp rays.cpp runtime.cpp spline_kernels.cu splines.cpp
  PUBLIC skewfield_core PRIVATE CUDA::cudart_static)
set(nvcc_options --expt-relaxed-constexpr -Xptxas=--warn-on-spills,--warn-on-local-memory-usage)
if(SKEWFIELD_WARNINGS_AS_ERRORS)
  list(APPEND nvcc_options --Werror=all-warnings -Xptxas=--warning-as-error)
endif()
target_compile_options(skewfield_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${nvcc_options}>")
