#include "kinds/function/fit/split_table.hpp"

#include <bit>

#include "core/base/error.hpp"
#include "core/base/random.hpp"
#include "kinds/function/fit/table_survey.hpp"

namespace skewfield {
namespace {

/// A tenth of the rows are held out.
constexpr size_t kRowsPerHeldOut = 10;
/// Even of a small table, at least this many are.
constexpr size_t kFewestHeldOut = 15;
/// This many measure a PSNR to about a tenth of a decibel, so more would be wasted.
constexpr size_t kMostHeldOut = 20000;
/// An axis is warped only if some share of its rows lies this far from that share of its range, and the warp halves
/// that.
constexpr double kBunched = 0.35;
/// The rows that show how an axis is spread.
constexpr size_t kSurveyedRows = 4096;
/// Values are warped if most lie within this share of their range from where they rest. An error of 40 dB against the
/// range would then be a third of them.
constexpr double kSmallValues = 1.0 / 32;
/// The warp is linear over at least this share of the ordinary range, so that a vanishing tail is not chased.
constexpr double kNarrowestWarp = 1e-5;

/// Kolmogorov's distance from an even spread. Equal values count as their middle, so that a short list of levels
/// passes.
double unevenness(const FunctionAxis& axis, std::span<const double> sorted) {
  double most = 0;
  for (const double value : sorted) {
    const auto [first, end] = std::equal_range(sorted.begin(), sorted.end(), value);
    const auto ranks = static_cast<double>(first - sorted.begin() + (end - sorted.begin()));
    most = std::max(most, std::abs(axis.toUnit(value) - ranks / 2 / static_cast<double>(sorted.size())));
  }
  return most;
}

/// Tries a warp that is a logarithm from the value nearest zero, and one that only draws in far tails.
void chooseWarp(FunctionAxis& axis, std::vector<double> values) {
  std::ranges::sort(values);
  const auto quantile = [&](size_t quarters) { return values[(values.size() - 1) * quarters / 4]; };
  double nearest = HUGE_VAL, least = unevenness(axis, values) / 2;
  if (least < kBunched / 2 || axis.low == axis.high) return;
  for (const double value : values) nearest = value != 0 ? std::min(nearest, std::abs(value)) : nearest;
  for (const auto& [centre, width] :
       {std::pair(0.0, nearest), std::pair(quantile(2), (quantile(3) - quantile(1)) / 4)}) {
    const FunctionAxis warped{axis.name, axis.low, axis.high, centre, width};
    if (!(width > 0 && warped.toUnit(axis.high) == 1 && unevenness(warped, values) < least)) continue;
    least = unevenness(warped, values);
    axis = warped;
  }
}

/// Noise is left as it is, since a warp would only magnify it.
void chooseWarp(FunctionChannel& channel, const SampledSurvey& survey) {
  std::vector<ValueSample::Entry> sizes;
  for (const ValueSample::Entry& entry : survey.sample.entries()) {
    if (entry.value != survey.rest) sizes.push_back({std::abs(entry.value - survey.rest)});
  }
  const double usual = ValueSample(std::move(sizes)).quantile(0.5);
  if (survey.noisy || usual == 0 || usual > kSmallValues * (channel.high - channel.low)) return;
  channel.centre = survey.rest;
  channel.width = std::max(usual, kNarrowestWarp * survey.ordinary.span());
}

FunctionColumns columnsOf(std::span<const double> numbers, const std::vector<std::string>& names, size_t dims,
                          std::span<const std::pair<uint64_t, size_t>> order) {
  const size_t width = names.size();
  const auto rows = static_cast<double>(order.size());
  const std::vector<SampledSurvey> surveys = surveyColumns(numbers, width, dims);
  FunctionColumns columns;
  for (size_t column = 0; column < width; ++column) {
    double low = HUGE_VAL, high = -HUGE_VAL, sum = 0, squares = 0;
    for (size_t at = column; at < numbers.size(); at += width)
      low = std::min(low, numbers[at]), high = std::max(high, numbers[at]);
    if (!std::isfinite(high - low)) throw Error("column '{}' spans more than a double can hold", names[column]);
    if (column < dims) {
      std::vector<double> some;
      for (const auto& [hash, row] : order.first(std::min(order.size(), kSurveyedRows)))
        some.push_back(numbers[row * width + column]);
      chooseWarp(columns.axes.emplace_back(FunctionAxis{names[column], low, high}), std::move(some));
      continue;
    }
    FunctionChannel& channel = columns.channels.emplace_back(FunctionChannel{names[column], low, high});
    chooseWarp(channel, surveys[column]);
    // As shares of the range, so that neither a large offset nor large units lose the spread.
    const double start = channel.warped(low), span = channel.warped(high) - start;
    for (size_t at = column; at < numbers.size() && high > low; at += width) {
      const double share = (channel.warped(numbers[at]) - start) / span;
      sum += share;
      squares += share * share;
    }
    const double mean = sum / rows;
    channel.mean = start + mean * span;
    channel.spread = std::sqrt(std::max(0.0, squares / rows - mean * mean)) * span;
  }
  return columns;
}

}  // namespace

SplitTable splitTable(std::span<const double> numbers, const std::vector<std::string>& names, int dims, uint64_t seed) {
  const size_t width = names.size(), rows = numbers.size() / width;
  // A hash of the coordinates shuffles the rows, and keeps those that repeat a point together.
  std::vector<std::pair<uint64_t, size_t>> order(rows);
  for (size_t row = 0; row < rows; ++row) {
    uint64_t hash = seed;
    for (const double coordinate : numbers.subspan(row * width, dims))
      hash = Random(hash, std::bit_cast<uint64_t>(coordinate + 0.0)).bits();
    order[row] = {hash, row};
  }
  std::ranges::sort(order);
  const auto isNew = [&](size_t at) { return at == 0 || order[at].first != order[at - 1].first; };
  size_t points = 0;
  for (size_t at = 0; at < rows; ++at) points += isNew(at) ? 1 : 0;
  if (points < kFewestRows) {
    throw Error("it has too few rows: {} with different coordinates, and a fit needs at least {}", points, kFewestRows);
  }

  SplitTable table{columnsOf(numbers, names, dims, order)};
  const size_t heldOut = std::clamp(points / kRowsPerHeldOut, kFewestHeldOut, kMostHeldOut);
  for (size_t at = 0, seen = 0; at < rows; ++at) {
    seen += isNew(at) ? 1 : 0;
    UnitRows& side = seen <= heldOut ? table.heldOut : table.training;
    if (seen <= heldOut) table.heldOutRows.push_back(order[at].second);
    const double* number = &numbers[order[at].second * width];
    for (const FunctionAxis& axis : table.columns.axes)
      side.points.push_back(static_cast<float>(axis.toUnit(*number++)));
    for (const FunctionChannel& channel : table.columns.channels) {
      side.targets.push_back(
          channel.spread > 0 ? static_cast<float>((channel.warped(*number) - channel.mean) / channel.spread) : 0);
      ++number;
    }
    ++side.count;
  }
  return table;
}

}  // namespace skewfield
