#include "kinds/function/jobs/function_report.hpp"

#include "core/base/quantile.hpp"
#include "jobs/field_report.hpp"
#include "kinds/function/model/function_reader.hpp"

namespace skewfield {
namespace {

Json psnrJson(double psnr) { return std::isfinite(psnr) ? Json(psnr) : Json(); }
std::string psnrText(double psnr) { return psnr == HUGE_VAL ? "exact" : fmt::format("{:.1f} dB", psnr); }

}  // namespace

void reportFunction(Job& job, const FunctionModel& model) {
  const auto& [axes, channels] = model.columns;
  job["kind"] = "function";
  job["dimensions"] = axes.size();
  job["rows"] = model.rows;
  job["held_out_rows"] = model.heldOutRows;
  job.say("  kind    function of {} coordinates, from {} rows, of which {} were held out", axes.size(), model.rows,
          model.heldOutRows);
  for (const FunctionAxis& axis : axes) {
    job["axes"].push_back({{"name", axis.name}, {"range", {axis.low, axis.high}}, {"warped", axis.width > 0}});
    job.say("  axis    {}, from {:.6g} to {:.6g}{}", axis.name, axis.low, axis.high,
            axis.width > 0 ? ", warped to spread its rows" : "");
  }
  for (const FunctionChannel& channel : channels) {
    const double psnr = channel.psnrAt(channel.heldOutRmse);
    job["channels"].push_back({{"name", channel.name},
                               {"range", {channel.low, channel.high}},
                               {"warped", channel.width > 0},
                               {"held_out_psnr", psnrJson(psnr)}});
    job.say("  value   {}, from {:.6g} to {:.6g}{}, {} on the rows held out", channel.name, channel.low, channel.high,
            channel.width > 0 ? ", warped to keep its small values" : "", psnrText(psnr));
  }
  job["field"] = describeField(job, model.field);
}

std::vector<ColumnError> reportErrors(Job& job, const FunctionModel& model, std::span<const double> rows,
                                      std::string_view what) {
  const auto& [axes, channels] = model.columns;
  const size_t width = axes.size() + channels.size(), count = rows.size() / width;
  std::vector<double> points, found(count * channels.size());
  std::vector<ColumnError> errors;
  for (size_t row = 0; row < count; ++row) std::copy_n(&rows[row * width], axes.size(), std::back_inserter(points));
  functionSampler(model, job.backend())->sampleRows(points, found, {});

  double lowest = HUGE_VAL;
  for (size_t index = 0; index < channels.size(); ++index) {
    const FunctionChannel& channel = channels[index];
    const double unit = channel.high > channel.low ? channel.high - channel.low : 1;
    std::vector<double> misses(count), sizes(count);
    double squares = 0, warpedSquares = 0;
    for (size_t row = 0; row < count; ++row) {
      const double value = rows[row * width + axes.size() + index];
      sizes[row] = std::abs(value);
      misses[row] = std::abs(found[row * channels.size() + index] - value);
      squares += std::pow(misses[row] / unit, 2);
      if (channel.width > 0)
        warpedSquares += std::pow(channel.warped(found[row * channels.size() + index]) - channel.warped(value), 2);
    }
    const double rmse = unit * std::sqrt(squares / static_cast<double>(count));
    errors.push_back({rmse, channel.width > 0 ? std::sqrt(warpedSquares / static_cast<double>(count)) : rmse});
    const double psnr = channel.psnrAt(rmse), worst = std::ranges::max(misses),
                 typical = median(misses) / median(sizes);
    lowest = std::min(lowest, psnr);
    job["channels"][index].update({{"name", channel.name},
                                   {"psnr", psnrJson(psnr)},
                                   {"rmse", rmse},
                                   {"max_error", worst},
                                   {"typical_error", std::isfinite(typical) ? Json(typical) : Json()}});
    job.say("  error   {}: {}, RMS {:.3g}, worst {:.3g}, {}", channel.name, psnrText(psnr), rmse, worst, what);
    if (channel.width > 0)
      job["channels"][index]["warped_psnr"] = psnrJson(channel.warpedPsnrAt(errors.back().warpedRmse));
  }
  job["psnr"] = psnrJson(lowest);
  return errors;
}

}  // namespace skewfield
