#pragma once

#include "core/base/monitor.hpp"
#include "core/field/backend.hpp"

namespace skewfield::api {

constexpr std::string_view kAutoDevice = "auto";
constexpr std::string_view kCpuDevice = "cpu";

/// The words that --device takes.
std::vector<std::string> deviceNames();
/// For "auto", the first device that is there and agrees with the CPU. Throws a DeviceError if one that is
/// named is not or does not.
std::unique_ptr<Backend> chooseBackend(std::string_view name, const Monitor& monitor);

}  // namespace skewfield::api
