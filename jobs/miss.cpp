#include "jobs/miss.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace skewfield {
namespace {

struct LimitWords {
  const char *key, *name, *unit;
};

/// In the order of Limit.
constexpr LimitWords kLimitWords[] = {{"psnr", "a PSNR", " dB"},
                                      {"look", "a look", " dB"},
                                      {"typical_error", "a typical error", ""},
                                      {"local_error", "a local error", ""},
                                      {"surface_error", "an error at the surface", " voxels"},
                                      {"normal_error", "an error in the normals", " degrees"},
                                      {"max_error", "a worst error", ""},
                                      {"swing", "a swing between voxels", ""},
                                      {"mean", "a mean error", " of the diagonal"},
                                      {"contact_distance", "an error beside the surface", " of the distance"},
                                      {"contact_degrees", "an error in the gradient", " degrees"},
                                      {"max_size", "a size", " bytes"}};

/// Frames may have targets of different sizes, so this is a share of the target.
double shortfallOf(const Miss& miss) {
  return miss.target && miss.reached ? std::abs(*miss.reached / *miss.target - 1) : 0;
}

}  // namespace

Miss missOf(Limit limit, double target, double reached, const std::string& subject) {
  const auto& [key, name, unit] = kLimitWords[static_cast<size_t>(limit)];
  const auto text = [&](double number) {
    return limit == Limit::MaxSize ? fmt::format("{:.0f}", number) : fmt::format("{:.3g}", number);
  };
  return {key,
          fmt::format("missed its target of {} of {}{}{} by {}: it reached {}", name, text(target), unit,
                      subject.empty() ? "" : " for " + subject, text(std::abs(reached - target)), text(reached)),
          target, reached};
}

void addMiss(std::vector<Miss>& misses, Miss miss) {
  const auto alike = std::ranges::find_if(misses, [&](const Miss& other) {
    return other.limit == miss.limit && other.grid == miss.grid && (miss.grid || other.message == miss.message);
  });
  if (alike == misses.end()) {
    misses.push_back(std::move(miss));
  } else if (shortfallOf(miss) > shortfallOf(*alike)) {
    *alike = std::move(miss);
  }
}

}  // namespace skewfield
