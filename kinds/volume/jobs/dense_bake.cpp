#include "kinds/volume/jobs/dense_bake.hpp"

#include <fmt/ranges.h>

#include <deque>

#include "core/voxels/grid_names.hpp"
#include "core/voxels/resample.hpp"
#include "core/voxels/value_survey.hpp"

namespace skewfield {
namespace {

constexpr size_t kPlacesPerTask = 4096;
/// A voxel that is this much larger than the grid's takes the mean of several points.
constexpr double kLargerVoxel = 1.05;
/// Along each side. For a voxel that is larger still, the grid is first made coarser, which blurs it a little.
constexpr double kMostTaps = 4;

/// Of every active value but the sentinels, which would leave the rest no levels.
Range rangeToKeep(const VoxelGrid& grid) {
  const Range allowed = ordinaryRange(grid).widened(kSentinelSpans);
  Range all;
  const auto include = [&](Range& range, const char* value, double /*voxels*/) {
    for (int component = 0; component < grid.header.type.components; ++component) {
      if (const double number = grid.header.type.get(value, component); allowed.holds(number)) range.include(number);
    }
  };
  for (const Range& part : surveyActiveValues<Range>(grid, include)) all.include(part);
  return all;
}

io::DenseGrid denseGridAround(Box3d bounds, double ownVoxelSize, const Options& options) {
  if (const std::optional<Box3d> crop = options[kCrop]; crop && !bounds.empty()) {
    // It keeps to the grid's own voxels.
    const Vec3d skipped = floorOf((bounds.clamp(crop->low) - bounds.low) / ownVoxelSize + Vec3d::all(0.5)).as<double>();
    bounds = {bounds.low + skipped * ownVoxelSize, bounds.clamp(crop->high)};
  }
  if (bounds.empty() || largest(-bounds.size()) >= 0)
    throw Error("it has no active voxels{}, so there is no box to bake", options.has(kCrop) ? " within --crop" : "");
  const std::optional<int> resolution = options[kResolution];
  const double voxelSize =
      resolution ? largest(bounds.size()) / *resolution : options[kVoxelSize].value_or(ownVoxelSize);
  return {io::denseSizeOf(bounds.size() / voxelSize), bounds.low, voxelSize};
}

}  // namespace

DenseBake::DenseBake(Job& job, std::span<const int> numbers, const VolumeStage::Frames& frames, const Path& output,
                     const Options& options, const std::function<void(VoxelGrid&)>& adjust) {
  if (options.has(kAs)) throw UsageError("--as applies to .vdb and .nvdb, not to a dense grid");
  Box3d bounds;
  double voxelSize = HUGE_VAL;
  for (const int frame : numbers) {
    job.monitor().throwIfStopped();
    unlessDamaged(numbers.size(), [&] {
      const StoredVolume volume = frames(frame);
      for (size_t index = 0; const std::string& label : gridLabels(namesOf(volume.grids))) {
        const StoredGrid& grid = volume.grids[index++];
        const auto known = std::ranges::find(tracks_, label, &Track::label);
        Track& track = known != tracks_.end() ? *known : tracks_.emplace_back(Track{label, grid.header});
        const Box3d own = grid.voxels->bounds(job.backend());
        if (own.empty()) continue;
        bounds = {lowest(bounds.low, own.low), highest(bounds.high, own.high)};
        voxelSize = std::min(voxelSize, grid.header.placement.voxelSize());
        // Only whole numbers need a scale.
        if (extensionOf(output) != ".png") continue;
        VoxelGrid decoded = grid.decode(job.backend());
        if (adjust) adjust(decoded);
        track.range.include(rangeToKeep(decoded));
      }
    });
  }
  chooseChannels();
  grid_ = denseGridAround(bounds, voxelSize, options);
}

void DenseBake::chooseChannels() {
  contents_.half = true;
  std::vector<std::string> labels;
  for (auto& [label, header, range] : tracks_) {
    labels.push_back(label);
    contents_.half = contents_.half && header.type.half;
    for (int component = 0; component < header.type.components; ++component)
      range.include(header.type.get(header.background.data(), component));
    if (header.isLevelSet()) range.include(-header.type.get(header.background.data()));
    for (int component = 0; component < header.type.components; ++component) {
      contents_.channels.push_back({header.type.components == 1 ? label : label + '.' + "xyz"[component], range.low,
                                    range.span() > 0 ? range.high : range.low + 1});
    }
  }
  if (contents_.channels.size() > io::kMaxDenseChannels)
    throw UsageError("its grids need {} channels, and a dense grid has {}; pick among '{}' with --grid",
                     contents_.channels.size(), io::kMaxDenseChannels, fmt::join(labels, "', '"));
}

void DenseBake::write(const Path& path, std::vector<VoxelGrid> grids) const {
  const std::vector<std::string> labels = gridLabels(namesOf(grids));
  std::deque<VoxelGrid> own;
  std::deque<VoxelLookup> lookups;
  std::vector<int> taps;
  for (const Track& track : tracks_) {
    const size_t index = std::ranges::find(labels, track.label) - labels.begin();
    VoxelGrid& grid = own.emplace_back(index < grids.size() ? std::move(grids[index]) : VoxelGrid{track.header});
    if (grid.header.type.components != track.header.type.components)
      throw Error("grid '{}' is not of the same type in every frame", track.label);
    const double ratio = grid_.voxelSize / grid.header.placement.voxelSize();
    const bool averaged = ratio > kLargerVoxel && grid.header.type.isReal() && !grid.header.isLevelSet();
    if (averaged && ratio > 2 * kMostTaps) grid = resampled(grid, grid_.voxelSize / kMostTaps);
    lookups.emplace_back(grid);
    taps.push_back(averaged ? static_cast<int>(std::min(std::ceil(ratio), kMostTaps)) : 1);
  }
  const size_t width = contents_.channels.size();
  io::writeDense(path, grid_, contents_, [&](std::span<const Vec3d> places, std::span<double> values) {
    parallelRuns(places.size(), kPlacesPerTask, [&](size_t begin, size_t end) {
      for (size_t track = 0, first = 0; track < tracks_.size(); first += own[track++].header.type.components) {
        VoxelAccessor accessor = lookups[track].accessor();
        const int count = taps[track] * taps[track] * taps[track];
        for (size_t at = begin; at < end; ++at) {
          for (int tap = 0; tap < count; ++tap) {
            std::array<double, 3> found{};
            accessor.sample(places[at] + tapOffset(tap, taps[track]) * grid_.voxelSize, found.data());
            for (int component = 0; component < own[track].header.type.components; ++component)
              values[at * width + first + component] += found[component] / count;
          }
        }
      }
    });
  });
}

Written DenseBake::written(const Path& path, uint64_t bytes) const {
  const auto [x, y, z] = grid_.size;
  std::vector<std::string> names;
  for (const io::DenseContents::Channel& channel : contents_.channels) names.push_back(channel.name);
  return {.path = path,
          .what = fmt::format("{} in {} by {} by {} voxels of size {:.4g}", fmt::join(names, ", "), x, y, z,
                              grid_.voxelSize),
          .bytes = bytes,
          .voxelSize = grid_.voxelSize,
          .dense = grid_};
}

}  // namespace skewfield
