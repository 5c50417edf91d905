#pragma once

// Marks maths that is written once and compiled for both the host and a CUDA device.
#ifdef __CUDACC__
#define SKEWFIELD_PORTABLE __host__ __device__ __forceinline__
#else
#define SKEWFIELD_PORTABLE inline
#endif
