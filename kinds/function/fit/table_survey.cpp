#include "kinds/function/fit/table_survey.hpp"

#include <fmt/core.h>

#include "core/base/parallel_sort.hpp"

namespace skewfield {
namespace {

/// Of each coordinate's rank, in the order of the rows. Seven of them fill a key.
constexpr int kRankBits = 9;
/// Sentinels form a region if at least this share of them follow another, beyond what chance gives.
constexpr double kRegionShare = 0.4;

/// Along a Z-order curve through the coordinates' ranks, which suits axes of any spread.
std::vector<size_t> spatialOrder(std::span<const double> numbers, size_t width, size_t dims) {
  constexpr size_t kRanks = size_t{1} << kRankBits;
  const size_t rows = numbers.size() / width;
  std::vector<std::pair<uint64_t, uint32_t>> keys(rows);
  for (size_t axis = 0; axis < dims && rows > 0; ++axis) {
    Random random(axis);
    std::vector<double> marks(kRanks - 1);
    for (double& mark : marks) mark = numbers[random.bits() % rows * width + axis];
    std::ranges::sort(marks);
    for (size_t row = 0; row < rows; ++row) {
      const auto rank =
          static_cast<uint64_t>(std::ranges::lower_bound(marks, numbers[row * width + axis]) - marks.begin());
      for (size_t bit = 0; bit < kRankBits; ++bit) keys[row].first |= (rank >> bit & 1) << (bit * dims + axis);
      keys[row].second = static_cast<uint32_t>(row);
    }
  }
  parallelSort(keys);
  std::vector<size_t> order(rows);
  std::ranges::transform(keys, order.begin(), [](const auto& key) { return key.second; });
  return order;
}

std::vector<SampledSurvey> surveyInOrder(std::span<const double> numbers, size_t width, std::span<const size_t> order) {
  std::vector<SampledSurvey> surveys;
  // One at a time, since columns in different units are no measure of each other.
  for (size_t column = 0; column < width; ++column) {
    surveys.push_back(surveyValues(1, static_cast<double>(order.size()), [&](std::span<Tally> tallies) {
      for (const size_t row : order) tallies[0].add(numbers[row * width + column]);
    })[0]);
  }
  return surveys;
}

/// A row of nines, the end of an integer type, the code of well logs, or netCDF's and the like near a float's limit.
bool isCustomaryCode(double number) {
  constexpr double kCodes[] = {-999.25,       -32768,      -32767,     32767,     65535,
                               -2147483648.0, -2147483647, 2147483647, 4294967295};
  const double size = std::abs(number);
  return size >= 1e20 || std::ranges::count(kCodes, number) > 0 ||
         (size >= 99 && fmt::format("{:.7g}", size).find_first_not_of("9.") == std::string::npos);
}

}  // namespace

std::vector<SampledSurvey> surveyColumns(std::span<const double> numbers, size_t width, size_t dims) {
  return surveyInOrder(numbers, width, spatialOrder(numbers, width, dims));
}

std::vector<size_t> findFillValues(std::span<const double> numbers, size_t width, size_t dims) {
  const std::vector<size_t> order = spatialOrder(numbers, width, dims);
  const std::vector<SampledSurvey> surveys = surveyInOrder(numbers, width, order);
  std::vector<size_t> fills;
  for (size_t column = 0; column < width; ++column) {
    const Range &ordinary = surveys[column].ordinary, near = ordinary.widened(kSentinelSpans);
    if (ordinary.span() == 0) continue;
    // A negative code may lie within a span of the data, as -9999 does under the depths of an ocean.
    const ValueSample& sample = surveys[column].sample;
    const bool lowestIsCode = column >= dims && ordinary.low < 0 && isCustomaryCode(ordinary.low) &&
                              sample.within({ordinary.low, ordinary.low}).size() > 1;
    std::vector<size_t> sentinels;
    double following = 0;
    bool before = false;
    for (const size_t row : order) {
      const double number = numbers[row * width + column];
      const bool code =
                     (!ordinary.holds(number) || (lowestIsCode && number == ordinary.low)) && isCustomaryCode(number),
                 sentinel = !code && column >= dims && !near.holds(number);
      if (code) fills.push_back(row * width + column);
      if (sentinel) sentinels.push_back(row * width + column);
      following += std::exchange(before, sentinel) && sentinel ? 1 : 0;
    }
    const auto count = static_cast<double>(sentinels.size());
    if (following < count * std::lerp(count / static_cast<double>(order.size()), 1, kRegionShare))
      fills.insert(fills.end(), sentinels.begin(), sentinels.end());
  }
  std::ranges::sort(fills);
  return fills;
}

}  // namespace skewfield
