#pragma once

#include <deque>

#include "kinds/sequence/model/packed_track.hpp"
#include "kinds/volume/fit/grid_fitter.hpp"

namespace skewfield {

struct TrackFrame {
  const VoxelGrid* grid;
  GridLimits limits;
};

/// True if a frame can join a track: all must have one type and background, and values of a like size.
bool canFollow(std::span<const TrackFrame> track, const TrackFrame& next);

/// Packs a track so that every frame meets its own limits.
class TrackFitter {
 public:
  struct Effort {
    std::optional<TrackForm> form;      ///< or else whichever is smaller
    double errorScale = 1;              ///< on each frame's RMSE
    std::optional<FieldBudget> budget;  ///< nothing for residuals alone
  };

  /// The grids are not needed afterwards.
  explicit TrackFitter(std::span<const TrackFrame> frames);

  size_t fittedValues() const;
  long steps() const { return steps_; }
  /// The smallest coding that it finds.
  std::string pack(const Effort& effort, const Backend& backend, const Monitor& monitor);

 private:
  /// A 4D field, and its fourth coordinate's step from frame to frame.
  struct Motion {
    std::shared_ptr<const Field> field;
    float timeStep = 0;
  };
  using Motions = std::map<ChannelPlace, Motion>;

  std::string encoded(TrackForm form) const;
  void useSeparateResiduals(double errorScale);
  void useTemporalResiduals(double errorScale, const Motions& motions, const Backend& backend);
  void trainFrames(const FieldBudget& budget, const Backend& backend, const Monitor& monitor);
  Motions trainMotions(const FieldBudget& budget, size_t bytes, const Backend& backend, const Monitor& monitor);

  std::vector<Vec3i> origins_;
  std::vector<GridLimits> limits_;
  std::deque<GridFitter> fitters_;
  long steps_ = 0;
};

}  // namespace skewfield
