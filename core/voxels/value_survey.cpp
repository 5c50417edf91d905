#include "core/voxels/value_survey.hpp"

#include <set>
#include <utility>

namespace skewfield {
namespace {

constexpr size_t kMaxSentinels = 16;
constexpr double kSentinelGap = 8, kLargestOrdinary = 1e30;

/// The lowest distinct numbers that it has been shown.
struct Lowest {
  std::set<double> numbers;
  double bar = kLargestOrdinary, latest = bar;

  void show(double number) {
    if (number >= bar || std::exchange(latest, number) == number) return;
    numbers.insert(number);
    if (numbers.size() <= kMaxSentinels + 1) return;
    numbers.erase(std::prev(numbers.end()));
    bar = *numbers.rbegin();
  }
};

}  // namespace

Range ordinaryRange(const VoxelGrid& grid) {
  const ValueType type = grid.header.type;
  const auto runs = surveyActiveValues<std::array<Lowest, 2>>(
      grid, [type](std::array<Lowest, 2>& ends, const char* value, double /*voxels*/) {
        for (int component = 0; component < type.components; ++component) {
          const double number = type.get(value, component);
          if (!(std::abs(number) < kLargestOrdinary)) continue;
          ends[0].show(number);
          ends[1].show(-number);
        }
      });
  Lowest bottom, top;
  for (const auto& [lowest, highest] : runs) {
    for (const double number : lowest.numbers) bottom.show(number);
    for (const double number : highest.numbers) top.show(number);
  }
  const std::vector<double> lows(bottom.numbers.begin(), bottom.numbers.end()),
      highs(top.numbers.begin(), top.numbers.end());
  Range best;
  for (size_t low = 0; low < lows.size(); ++low) {
    for (size_t high = 0; high < highs.size(); ++high) {
      const Range rest{lows[low], -highs[high]};
      const auto apart = [&](const std::vector<double>& end, size_t at) {
        return at == 0 || end[at] - end[at - 1] > kSentinelGap * rest.span();
      };
      if (low + high == 0 || (rest.span() > 0 && rest.span() < best.span() && apart(lows, low) && apart(highs, high)))
        best = rest;
    }
  }
  return best;
}

bool holdsHalves(const VoxelGrid& grid) {
  const ValueType type{grid.header.type.scalar, grid.header.type.components, true};
  if (!type.isReal()) return false;
  const auto misfits = surveyActiveValues<size_t>(grid, [type](size_t& count, const char* value, double /*voxels*/) {
    for (int component = 0; component < type.components; ++component) {
      const double number = type.get(value, component);
      count += std::isfinite(number) && type.rounded(number) != number ? 1 : 0;
    }
  });
  return std::ranges::max(misfits) == 0;
}

}  // namespace skewfield
