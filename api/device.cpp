#include "api/device.hpp"

#include "cpu/backend.hpp"

namespace skewfield::api {

std::unique_ptr<Backend> chooseBackend(Device device, const Monitor& /*monitor*/) {
  if (device == Device::Cuda) throw Error("this build has no CUDA back end; use --device cpu");
  return cpu::makeBackend();
}

}  // namespace skewfield::api
