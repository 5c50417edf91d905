#pragma once

#include "jobs/model.hpp"
#include "kinds/volume/jobs/volume_preview.hpp"
#include "kinds/volume/model/stored_grid.hpp"

namespace skewfield {

/// What all the pictures of a volume or a sequence share: the grids that they show, one box, and one exposure. So
/// smoke that moves or fades is seen to, whichever frames are drawn.
class VolumeStage {
 public:
  using Frames = std::function<StoredVolume(double time)>;

  /// It passes over frames that are damaged. Throws if none has anything to draw.
  VolumeStage(Job& job, std::span<const int> numbers, Frames frames);

  /// Points that a camera must take in.
  const std::vector<Vec3d>& outline() const { return outline_; }
  /// It lasts until the next call.
  const VolumePreview& preview(Job& job, double time);
  /// For a page of these times.
  Scene scene(Job& job, std::span<const double> times, const SceneLimits& limits) const;

 private:
  /// Returns the frames that have something to show.
  std::vector<int> survey(Job& job, std::span<const int> numbers);
  ShownGrids decode(Job& job, double time) const;

  Frames frames_;
  std::optional<std::string> density_, fire_;  ///< labels
  bool solid_ = false;
  double voxelSize_ = HUGE_VAL;
  std::vector<Vec3d> outline_;
  Exposure exposure_;
  std::optional<VolumePreview> preview_;
  double previewTime_ = 0;
};

/// Damage to one frame of many is for whoever asks for that frame to report. False if the work met any.
bool unlessDamaged(size_t frames, const std::function<void()>& work);

}  // namespace skewfield
