#pragma once

#include <filesystem>
#include <optional>

namespace skewfield {

/// The cores' worth of time that Linux's control groups give this process, rounded up. Nothing if they set no limit.
/// `root` stands for the root of the file system.
std::optional<int> cpuQuota(const std::filesystem::path& root = "/");

}  // namespace skewfield
