// What a function holds, and how it stands beside a table.
#include "core/base/quantile.hpp"
#include "kinds/function/jobs/function_jobs.hpp"
#include "kinds/function/model/function_reader.hpp"

namespace skewfield {
namespace {

/// A column whose error is still this share of its spread has not been learned at all.
constexpr double kUnlearned = 0.9;

}  // namespace

FunctionInfo infoOf(const FunctionModel& model) {
  FunctionInfo info{.rows = model.rows, .heldOutRows = model.heldOutRows, .field = infoOf(model.field)};
  for (const FunctionAxis& axis : model.columns.axes)
    info.axes.push_back({axis.name, {axis.low, axis.high}, axis.width > 0});
  for (const FunctionChannel& own : model.columns.channels)
    info.channels.push_back({own.name, {own.low, own.high}, own.width > 0, own.psnrAt(own.heldOutRmse)});
  return info;
}

TableScores scoreRows(const FunctionModel& model, std::span<const double> rows, const Backend& backend) {
  const auto& [axes, channels] = model.columns;
  const size_t width = axes.size() + channels.size(), count = rows.size() / width;
  std::vector<double> points, found(count * channels.size());
  for (size_t row = 0; row < count; ++row) std::copy_n(&rows[row * width], axes.size(), std::back_inserter(points));
  functionSampler(model, backend)->sampleRows(points, found, {});

  TableScores scores{count};
  for (size_t index = 0; index < channels.size(); ++index) {
    const FunctionChannel& channel = channels[index];
    const bool warped = channel.width > 0;
    const double unit = channel.high > channel.low ? channel.high - channel.low : 1;
    std::vector<double> misses(count), sizes(count);
    double squares = 0, warpedSquares = 0;
    for (size_t row = 0; row < count; ++row) {
      const double value = rows[row * width + axes.size() + index], result = found[row * channels.size() + index];
      sizes[row] = std::abs(value);
      misses[row] = std::abs(result - value);
      squares += std::pow(misses[row] / unit, 2);
      if (warped) warpedSquares += std::pow(channel.warped(result) - channel.warped(value), 2);
    }
    const double rmse = unit * std::sqrt(squares / static_cast<double>(count)),
                 warpedRmse = warped ? std::sqrt(warpedSquares / static_cast<double>(count)) : rmse;
    scores.columns.push_back({channel.name, channel.psnrAt(rmse), rmse, std::ranges::max(misses),
                              median(misses) / median(sizes),
                              warped ? std::optional(channel.warpedPsnrAt(warpedRmse)) : std::nullopt,
                              channel.spread > 0 && warpedRmse > kUnlearned * channel.spread});
    scores.psnr = std::min(scores.psnr, scores.columns.back().psnr);
  }
  return scores;
}

std::vector<Miss> missesOfColumns(const TableScores& scores, size_t dims, const Options& options) {
  std::vector<Miss> misses;
  for (const TableScores::Column& column : scores.columns) {
    const std::string subject = fmt::format("column '{}'", column.name);
    if (const double psnr = std::min(column.psnr, column.warpedPsnr.value_or(HUGE_VAL)); psnr < psnrLimitOf(options))
      misses.push_back(missOf(Limit::Psnr, psnrLimitOf(options), psnr, subject));
    // Even the mean of a column with one tall peak has a high PSNR.
    if (!column.unlearned) continue;
    constexpr const char* kCauses = "a coordinate, if --dimensions is too low, or noise, or need more rows";
    misses.push_back(
        {"column", fmt::format("{} could not be predicted from the first {}: it may be {}", subject, dims, kCauses)});
  }
  return misses;
}

}  // namespace skewfield
