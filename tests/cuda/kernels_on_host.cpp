// The real kernels, compiled against the emulator's headers.
#include "cuda/kernels.cu"
#include "cuda/ray_kernels.cu"
#include "cuda/spline_kernels.cu"
