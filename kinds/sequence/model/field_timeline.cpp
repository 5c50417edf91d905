#include "kinds/sequence/model/field_timeline.hpp"

#include "core/voxels/grid_names.hpp"
#include "kinds/volume/model/field_grid.hpp"

namespace skewfield {
namespace {

/// A time this near to a frame is that frame.
constexpr double kSameTime = 1e-9;

/// What each of two or three knots adds to the slope, at `time`, of the line or the parabola through them.
double slopeWeight(std::span<const int> knots, size_t knot, double time) {
  double slope = knots.size() == 2 ? 1 : 0, scale = 1;
  for (size_t other = 0; other < knots.size(); ++other) {
    if (other == knot) continue;
    slope += knots.size() == 2 ? 0 : time - knots[other];
    scale *= static_cast<double>(knots[knot]) - knots[other];
  }
  return slope / scale;
}

/// The weights of Hermite's cubic from knot `before` to the next, with the slopes of parabolas. For even knots that is
/// Catmull and Rom's spline.
std::vector<double> cubicWeights(std::span<const int> knots, size_t before, double time) {
  const double length = static_cast<double>(knots[before + 1]) - knots[before], done = (time - knots[before]) / length;
  std::vector<double> weights(knots.size());
  weights[before + 1] = done * done * (3 - 2 * done);
  weights[before] = 1 - weights[before + 1];
  for (const size_t end : {before, before + 1}) {
    const size_t count = std::min<size_t>(3, knots.size()),
                 first = std::min(std::max<size_t>(end, 1) - 1, knots.size() - count);
    const double hermite = length * done * (1 - done) * (end == before ? 1 - done : -done);
    for (size_t knot = 0; knot < count; ++knot)
      weights[first + knot] += hermite * slopeWeight(knots.subspan(first, count), knot, knots[end]);
  }
  return weights;
}

}  // namespace

const StoredVolume& FieldTimeline::volumeOf(size_t index) {
  if (!around_.contains(index)) around_[index] = file_.frame(file_.frames()[index]);
  return around_[index];
}

const StoredGrid* FieldTimeline::gridOf(size_t index, const std::string& label) {
  if (index >= file_.frames().size()) return nullptr;
  const std::vector<StoredGrid>& grids = volumeOf(index).grids;
  const std::vector<std::string> labels = gridLabels(namesOf(grids));
  const size_t found = std::ranges::find(labels, label) - labels.begin();
  return found < grids.size() && grids[found].voxels->isFieldAlone() ? &grids[found] : nullptr;
}

StoredVolume FieldTimeline::at(double time, const std::vector<std::string>& wanted) {
  const std::vector<int>& frames = file_.frames();
  const bool whole = std::abs(time - std::round(time))<kSameTime, within = time> frames.front() && time < frames.back();
  if (whole && std::abs(time) <= kLargestFrameNumber &&
      (!isContinuous() || !within || std::ranges::binary_search(frames, std::lround(time)))) {
    StoredVolume volume = file_.frame(static_cast<int>(std::lround(time)));
    keepMatching(volume, wanted);
    return volume;
  }
  if (!within) throw Error("it has no frame {}; its frames are {}", time, framesText(frames));
  if (!isContinuous())
    throw aboutFlag("--storage field",
                    Error("it has no frame {}; only a sequence stored as a field can be read between frames", time));

  const size_t before = std::upper_bound(frames.begin(), frames.end(), time) - frames.begin() - 1;
  std::erase_if(around_, [&](const auto& entry) { return entry.first + 1 < before || entry.first > before + 2; });
  const StoredVolume& nearest = volumeOf(time - frames[before] <= frames[before + 1] - time ? before : before + 1);
  const std::vector<std::string> names = namesOf(nearest.grids), labels = gridLabels(names);
  StoredVolume volume = nearest;
  keepMatching(volume, wanted);
  volume.grids.clear();
  for (const size_t index : matchingGrids(names, wanted)) {
    const auto has = [&](size_t frame) { return gridOf(frame, labels[index]) != nullptr; };
    if (!has(before) || !has(before + 1)) {
      volume.grids.push_back(nearest.grids[index]);
      continue;
    }
    const size_t first = before - (before > 0 && has(before - 1) ? 1 : 0), end = before + (has(before + 2) ? 3 : 2);
    std::vector<WeightedDensity> parts;
    for (const double weight : cubicWeights(std::span(frames).subspan(first, end - first), before - first, time))
      parts.push_back({weight, densityOf(*gridOf(first + parts.size(), labels[index]))});
    volume.grids.push_back(blendedGrid(nearest.grids[index].header, std::move(parts)));
  }
  return latest_ = volume;
}

}  // namespace skewfield
