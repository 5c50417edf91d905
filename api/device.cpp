#include "api/device.hpp"

#include "core/field/backend_check.hpp"
#include "cpu/backend.hpp"
#include "cuda/backend.hpp"

namespace skewfield::api {

std::unique_ptr<Backend> chooseBackend(Device device, const Monitor& monitor) {
  auto processor = cpu::makeBackend();
  if (device == Device::Cpu) return processor;
  try {
    auto card = cuda::makeBackend();
    checkAgreement(*card, *processor);
    return card;
  } catch (const Error& error) {
    if (device == Device::Cuda) throw DeviceError("--device cuda cannot be used: {}", error.what());
    if (dynamic_cast<const cuda::NoCard*>(&error) == nullptr)
      monitor.note(fmt::format("using the CPU, because {}", error.what()));
  }
  return processor;
}

}  // namespace skewfield::api
