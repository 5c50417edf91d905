#include "kinds/volume/jobs/volume_stage.hpp"

#include "core/base/letters.hpp"
#include "core/voxels/grid_names.hpp"
#include "core/voxels/resample.hpp"

namespace skewfield {
namespace {

/// The exposure is that of the brightest among so many frames, evenly spread. Each must be decoded.
constexpr size_t kMeteredFrames = 5;
/// Cells this many voxels wide would miss some of them, so the voxels are averaged first.
constexpr double kWidestSampledCell = 1.5;

/// One grid, through all the frames in which it has active voxels.
struct GridTrack {
  std::string label;
  GridHeader header;
  std::vector<int> frames;
  std::vector<Box3d> bounds;
};

/// By the names that simulators use.
const GridTrack* firstNamed(const std::vector<GridTrack>& tracks, std::initializer_list<std::string_view> words) {
  for (const std::string_view word : words) {
    for (const GridTrack& track : tracks) {
      if (lowerCase(track.header.name()) == word || word == "*") return &track;
    }
  }
  return nullptr;
}

void addFog(Scene& scene, ShownGrids grids, const Exposure& exposure) {
  const double cell = scene.cells.value().voxelSize;
  std::array<std::optional<ShownValues>, 2> values;
  for (size_t role = 0; std::optional<VoxelGrid> * grid : {&grids.density, &grids.fire}) {
    if (*grid && cell > kWidestSampledCell * (*grid)->header.placement.voxelSize()) *grid = resampled(**grid, cell);
    if (*grid) values[role].emplace(**grid);
    ++role;
  }
  scene.addFrame([&](std::span<const Vec3d> places, std::span<uint8_t> bytes) {
    for (size_t role = 0; role < values.size(); ++role) {
      const double top = role == 0 ? exposure.density : exposure.heat;
      const std::optional<ShownValues>& own = values[role];
      if (!own || top == 0) continue;
      const auto valueAt = own->reader();
      for (size_t at = 0; at < places.size(); ++at) bytes[2 * at + role] = Scene::byteOf(valueAt(places[at]) / top);
    }
  });
}

void addSolid(Scene& scene, const std::optional<VoxelGrid>& grid) {
  if (!grid)
    return scene.addDistances([](auto /*places*/, std::span<double> values) { std::ranges::fill(values, HUGE_VAL); });
  const VoxelLookup lookup(*grid);
  // Some solvers keep distances in voxels, and a step of those would pass through the surface.
  const double background = std::abs(grid->header.type.get(grid->header.background.data()));
  const double scale = background > 0 ? std::min(1.0, scene.band / background) : 1;
  scene.band = background > 0 ? background * scale : scene.band;
  scene.addDistances([&](std::span<const Vec3d> places, std::span<double> values) {
    VoxelAccessor accessor = lookup.accessor();
    for (size_t at = 0; at < places.size(); ++at) {
      accessor.sample(places[at], &values[at]);
      values[at] *= scale;
    }
  });
}

}  // namespace

bool unlessDamaged(size_t frames, const std::function<void()>& work) {
  try {
    work();
    return true;
  } catch (const DeviceError&) {
    throw;
  } catch (const Error&) {
    if (frames == 1) throw;
    return false;
  }
}

VolumeStage::VolumeStage(Job& job, std::span<const int> numbers, Frames frames) : frames_(std::move(frames)) {
  const std::vector<int> filled = survey(job, numbers);
  const size_t count = std::min(kMeteredFrames, filled.size());
  for (size_t index = 0; index < count; ++index) {
    job.monitor().throwIfStopped();
    const int frame = filled[(2 * index + 1) * filled.size() / (2 * count)];
    unlessDamaged(numbers.size(), [&] {
      preview_.reset();
      exposure_.include(preview_.emplace(decode(job, previewTime_ = frame)).exposure());
    });
  }
  if (preview_) preview_->expose(exposure_);
}

std::vector<int> VolumeStage::survey(Job& job, std::span<const int> numbers) {
  std::vector<GridTrack> tracks;
  for (const int frame : numbers) {
    job.monitor().throwIfStopped();
    unlessDamaged(numbers.size(), [&] {
      const StoredVolume volume = frames_(frame);
      for (size_t index = 0; const std::string& label : gridLabels(namesOf(volume.grids))) {
        const StoredGrid& grid = volume.grids[index++];
        const Box3d bounds = grid.voxels->bounds(job.backend());
        if (bounds.empty() || !isFinite(bounds.size())) continue;
        const auto known = std::ranges::find(tracks, label, &GridTrack::label);
        GridTrack& track = known != tracks.end() ? *known : tracks.emplace_back(GridTrack{label, grid.header});
        track.frames.push_back(frame);
        track.bounds.push_back(bounds);
      }
    });
  }
  const GridTrack *density = firstNamed(tracks, {"density", "smoke"}),
                  *fire = firstNamed(tracks, {"flames", "flame", "fire"});
  // Plain smoke has a temperature too, so that glows only where there is nothing else to show.
  if (density == nullptr && fire == nullptr) fire = firstNamed(tracks, {"temperature", "heat"});
  if (density == nullptr && fire == nullptr) density = firstNamed(tracks, {"surface", "*"});
  if (density == nullptr && fire == nullptr) throw Error("it has no active voxels to draw");
  solid_ = density != nullptr && density->header.isLevelSet();
  std::set<int> filled;
  for (const auto& [track, label] : {std::pair(density, &density_), std::pair(fire, &fire_)}) {
    if (track == nullptr) continue;
    *label = track->label;
    voxelSize_ = std::min(voxelSize_, track->header.placement.voxelSize());
    filled.insert(track->frames.begin(), track->frames.end());
    for (const Box3d& box : track->bounds) {
      for (int corner = 0; corner < 8; ++corner)
        outline_.push_back(box.low + box.size() * cubeCorner(corner).as<double>());
    }
  }
  return {filled.begin(), filled.end()};
}

ShownGrids VolumeStage::decode(Job& job, double time) const {
  const StoredVolume volume = frames_(time);
  ShownGrids shown;
  for (size_t index = 0; const std::string& label : gridLabels(namesOf(volume.grids))) {
    const StoredGrid& grid = volume.grids[index++];
    if (label == density_ || label == fire_)
      (label == density_ ? shown.density : shown.fire) = grid.decode(job.backend());
  }
  return shown;
}

const VolumePreview& VolumeStage::preview(Job& job, double time) {
  if (preview_ && time == previewTime_) return *preview_;
  preview_.reset();
  VolumePreview& made = preview_.emplace(decode(job, previewTime_ = time));
  made.expose(exposure_);
  return made;
}

Scene VolumeStage::scene(Job& job, std::span<const double> times, const SceneLimits& limits) const {
  /// In voxels: OpenVDB's usual half width, and the most that a page's rays trust.
  constexpr double kWidestBand = 3;
  Scene scene{.sort = solid_ ? Scene::Sort::Surface : Scene::Sort::Fog,
              .band = solid_ ? kWidestBand * voxelSize_ : 0,
              .extinction = exposure_.extinction(),
              .flame = exposure_.flame()};
  for (const std::optional<std::string>& label : {density_, solid_ ? std::nullopt : fire_}) {
    if (label) scene.grids.push_back(*label);
  }
  for (size_t index = 0; index < times.size() && times.size() > 1; ++index)
    scene.frames.push_back(static_cast<int>(times[index]));
  Box3d bounds;
  for (const Vec3d& point : outline_) bounds.include(point);
  scene.setCells(bounds, voxelSize_, limits);
  double bytes = 0;
  for (size_t index = 0; index < times.size() && bytes <= limits.bytes; ++index) {
    job.monitor().progress("packing", static_cast<double>(index) / static_cast<double>(times.size()));
    job.monitor().throwIfStopped();
    solid_ ? addSolid(scene, decode(job, times[index]).density) : addFog(scene, decode(job, times[index]), exposure_);
    bytes += static_cast<double>(scene.data.back().size());
  }
  return scene;
}

}  // namespace skewfield
