#include <fmt/ranges.h>

#include "io/text/text.hpp"
#include "jobs/render.hpp"
#include "kinds/function/jobs/function_jobs.hpp"
#include "kinds/function/model/function_reader.hpp"

namespace skewfield {
namespace {

struct Slice {
  size_t across = 0, up = 1;
  std::vector<double> point;  ///< with the values of the other axes
};

Slice sliceFor(const std::vector<FunctionAxis>& axes, const std::optional<std::string>& word) {
  Slice slice;
  for (const FunctionAxis& axis : axes) slice.point.push_back(axis.fromUnit(0.5));
  if (!word) return slice;
  const auto refuse = [&] {
    throw UsageError("--slice takes one x, one y and numbers for the other axes, {} in all, not '{}'", axes.size(),
                     *word);
  };
  std::vector<std::string> entries(1);
  for (const char letter : lowerCase(*word)) {
    if (letter == ',') entries.emplace_back();
    if (letter != ',' && letter != ' ') entries.back() += letter;
  }
  if (entries.size() != axes.size() || std::ranges::count(entries, "x") != 1 || std::ranges::count(entries, "y") != 1)
    refuse();
  for (size_t axis = 0; axis < axes.size(); ++axis) {
    if (entries[axis] == "x" || entries[axis] == "y") {
      (entries[axis] == "x" ? slice.across : slice.up) = axis;
      continue;
    }
    slice.point[axis] = io::parseNumber(entries[axis]).value_or(NAN);
    if (!std::isfinite(slice.point[axis])) refuse();
  }
  return slice;
}

/// From dark blue through teal to yellow, growing lighter all the way.
Vec3f rampColour(double share) {
  const Vec3f stops[] = {
      {0.1F, 0.05F, 0.3F}, {0.2F, 0.33F, 0.56F}, {0.13F, 0.58F, 0.56F}, {0.42F, 0.8F, 0.38F}, {1, 0.93F, 0.2F}};
  const auto along = static_cast<float>(4 * (share > 0 ? std::min(share, 1.0) : 0));
  const int stop = std::min(3, static_cast<int>(along));
  return fromSrgb(stops[stop] + (stops[stop + 1] - stops[stop]) * (along - static_cast<float>(stop)));
}

}  // namespace

Result drawSlice(Job& job, const FunctionModel& model, const Path& output, const Options& options) {
  const std::vector<FunctionAxis>& axes = model.columns.axes;
  const auto sampler = functionSampler(model, job.backend());
  const std::vector<std::string> names = sampler->channels();
  const size_t index = std::ranges::find(names, options[kChannel].value_or(names[0])) - names.begin();
  if (index == names.size())
    throw Error("it has no channel '{}'; its channels are {}", *options[kChannel], fmt::join(names, ", "));
  const FunctionChannel& channel = model.columns.channels[index];
  Slice slice = sliceFor(axes, options[kSlice]);

  const auto [width, height] = pictureSize(options);
  Picture picture{width, height};
  std::vector<double> points, values(names.size() * width);
  for (int y = 0; y < height; ++y) {
    job.monitor().throwIfStopped();
    points.clear();
    slice.point[slice.up] = axes[slice.up].fromUnit(1 - (y + 0.5) / height);
    for (int x = 0; x < width; ++x) {
      slice.point[slice.across] = axes[slice.across].fromUnit((x + 0.5) / width);
      points.insert(points.end(), slice.point.begin(), slice.point.end());
    }
    sampler->sampleRows(points, values, {});
    for (size_t at = index; at < values.size(); at += names.size())
      picture.pixels.push_back({rampColour((values[at] - channel.low) / (channel.high - channel.low)), 1});
  }

  Result result = writePictureTo(output, picture);
  std::vector<std::string>& key = result.remarks;
  key.push_back(fmt::format("  colour  {}, from {:.6g} in dark blue to {:.6g} in yellow", channel.name, channel.low,
                            channel.high));
  for (size_t axis = 0; axis < axes.size(); ++axis) {
    const FunctionAxis& own = axes[axis];
    if (axis != slice.across && axis != slice.up) {
      key.push_back(fmt::format("  held    {} at {:.6g}", own.name, std::clamp(slice.point[axis], own.low, own.high)));
    } else {
      key.push_back(fmt::format("  {:7} {}, from {:.6g} to {:.6g}{}", axis == slice.up ? "up" : "across", own.name,
                                own.low, own.high, own.width > 0 ? ", warped" : ""));
    }
  }
  return result;
}

}  // namespace skewfield
