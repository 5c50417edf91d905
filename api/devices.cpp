#include "api/devices.hpp"

#include "cpu/backend.hpp"
#include "cuda/backend.hpp"
#include "train/self_test.hpp"

namespace skewfield::api {
namespace {

struct Device {
  std::string_view name;
  /// Throws DeviceAbsent, or an Error that says why the device cannot be used.
  std::unique_ptr<Backend> (*makeBackend)();
};

/// Every device but the CPU, best first.
constexpr Device kAccelerators[] = {{"cuda", cuda::makeBackend}};

}  // namespace

std::vector<std::string> deviceNames() {
  std::vector<std::string> names{std::string(kAutoDevice), std::string(kCpuDevice)};
  for (const Device& device : kAccelerators) names.emplace_back(device.name);
  return names;
}

std::unique_ptr<Backend> chooseBackend(std::string_view name, const Monitor& monitor) {
  auto processor = cpu::makeBackend();
  for (const Device& device : kAccelerators) {
    if (name != device.name && name != kAutoDevice) continue;
    try {
      auto backend = device.makeBackend();
      checkAgreement(*backend, *processor);
      return backend;
    } catch (const Error& error) {
      if (name == device.name) throw DeviceError("--device {} cannot be used: {}", name, error.what());
      if (dynamic_cast<const DeviceAbsent*>(&error) == nullptr)
        monitor.note(fmt::format("using the CPU, because {}", error.what()));
    }
  }
  return processor;
}

}  // namespace skewfield::api
