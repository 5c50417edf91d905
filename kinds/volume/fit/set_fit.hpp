#pragma once

#include <deque>
#include <map>

#include "kinds/volume/fit/guide_choice.hpp"
#include "kinds/volume/fit/track_fit.hpp"

namespace skewfield {

/// The curves of an earlier fit of the same grids at about the same limits, by each track's first place in the set.
using KnownCurves = std::map<size_t, std::optional<CurveChoice>>;

/// Codes the grids of a volume, or of a chunk of frames, as one GridSet. They come a label at a time, and need to be in
/// memory only while they are added.
class SetFit {
 public:
  struct Grid {
    const VoxelGrid* source;
    GridLimits limits;
    size_t frame;
    size_t place;  ///< in the set: by frame, and then in the frame's order
  };

  /// With `temporal`, a grid is coded given the frame before. The curves must outlive it.
  SetFit(bool temporal, KnownCurves& curves) : temporal_(temporal), curves_(curves) {}

  /// Takes the grids of one label, by ascending frame, and returns the payload of each.
  std::vector<std::string> add(std::span<const Grid> grids, const Tuner& tuner);

 private:
  /// A track that is done, and may guide later ones.
  struct Finished {
    GridSketch sketch;
    size_t sketched;                                              ///< the frame
    std::map<size_t, std::pair<const FrameFit*, size_t>> frames;  ///< with their places
    int depth = 0;                                                ///< of guides under it
    std::deque<FrameFit> owned;
  };

  void fitRun(std::deque<FrameFit> frames, std::span<const Grid* const> grids, std::span<std::string* const> payloads,
              const Tuner& tuner);

  bool temporal_;
  KnownCurves& curves_;
  std::optional<Vec3i> latticeOffset_;
  std::deque<Finished> finished_;
};

}  // namespace skewfield
