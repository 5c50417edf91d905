#include "core/voxels/value_survey.hpp"

#include <set>

namespace skewfield {
namespace {

constexpr size_t kMaxSentinels = 16;
constexpr double kSentinelGap = 8, kLargestOrdinary = 1e30;

/// The lowest distinct numbers that it has been shown.
struct Lowest {
  std::set<double> numbers;
  double bar = kLargestOrdinary;

  void show(double number) {
    if (number >= bar) return;
    numbers.insert(number);
    if (numbers.size() <= kMaxSentinels + 1) return;
    numbers.erase(std::prev(numbers.end()));
    bar = *numbers.rbegin();
  }
};

}  // namespace

Range ordinaryRange(const VoxelGrid& grid) {
  Lowest bottom, top;
  forActiveValues(grid, [&](const char* value, double /*voxels*/) {
    for (int component = 0; component < grid.header.type.components; ++component) {
      const double number = grid.header.type.get(value, component);
      if (!(std::abs(number) < kLargestOrdinary)) continue;
      bottom.show(number);
      top.show(-number);
    }
  });
  const std::vector<double> origins(bottom.numbers.begin(), bottom.numbers.end()),
      highs(top.numbers.begin(), top.numbers.end());
  Range best;
  for (size_t low = 0; low < origins.size(); ++low) {
    for (size_t high = 0; high < highs.size(); ++high) {
      const Range rest{origins[low], -highs[high]};
      const auto apart = [&](const std::vector<double>& end, size_t at) {
        return at == 0 || end[at] - end[at - 1] > kSentinelGap * rest.span();
      };
      if (low + high == 0 ||
          (rest.span() > 0 && rest.span() < best.span() && apart(origins, low) && apart(highs, high)))
        best = rest;
    }
  }
  return best;
}

}  // namespace skewfield
