// Stands in for the back end in a build without nvcc.
#include "cuda/backend.hpp"

namespace skewfield::cuda {

std::unique_ptr<Backend> makeBackend() {
  throw DeviceAbsent("this Skewfield was built without CUDA, as the Windows packages are; see docs/cuda.md");
}

}  // namespace skewfield::cuda
