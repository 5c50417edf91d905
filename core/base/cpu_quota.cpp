#include "core/base/cpu_quota.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>

namespace skewfield {
namespace {

constexpr double kNoQuota = 1 << 20;

/// Version 2 has both numbers in one file, and "max" for no limit. Version 1 has a file for each, and -1.
double quotaOfGroup(const std::filesystem::path& folder) {
  double allowed = 0, period = 0;
  if (!(std::ifstream(folder / "cpu.max") >> allowed >> period)) {
    std::ifstream(folder / "cpu.cfs_quota_us") >> allowed;
    std::ifstream(folder / "cpu.cfs_period_us") >> period;
  }
  return allowed > 0 && period > 0 ? allowed / period : kNoQuota;
}

}  // namespace

std::optional<int> cpuQuota(const std::filesystem::path& root) {
  double least = kNoQuota;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string number, controllers, path;
       std::getline(groups, number, ':') && std::getline(groups, controllers, ':') && std::getline(groups, path);) {
    if (!controllers.empty() && (',' + controllers + ',').find(",cpu,") == std::string::npos) continue;
    // Every ancestor's limit holds too. A container may see its own group at the top, whatever its path is said to be.
    std::filesystem::path folder = root / "sys/fs/cgroup" / (controllers.empty() ? "" : "cpu");
    least = std::min(least, quotaOfGroup(folder));
    for (const std::filesystem::path& part : std::filesystem::path(path).relative_path())
      least = std::min(least, quotaOfGroup(folder /= part));
  }
  return least < kNoQuota ? std::optional(static_cast<int>(std::ceil(least))) : std::nullopt;
}

}  // namespace skewfield
