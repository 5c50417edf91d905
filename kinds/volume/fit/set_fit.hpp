#pragma once

#include <deque>
#include <map>

#include "kinds/volume/fit/guide_choice.hpp"
#include "kinds/volume/fit/track_fit.hpp"

namespace skewfield {

/// The curves of an earlier fit of like grids at about the same limits, by each track's label and first frame in the
/// set.
using KnownCurves = std::map<std::pair<std::string, size_t>, std::optional<CurveChoice>>;

struct CodedGrid {
  std::string payload;
  std::optional<Measurement> measurement;
};

/// Codes the grids of a volume, or of a chunk of frames, as one GridSet. They come a label at a time, and need to be in
/// memory only while they are added.
class SetFit {
 public:
  struct Grid {
    const VoxelGrid* source;
    GridLimits limits;
    size_t frame;
    size_t place;  ///< in the set: by frame, and then in the frame's order
    FrameFit::HeldBlocks held;
  };

  /// The curves must outlive it. With the fast coder, a set is one frame.
  SetFit(const Coding& coding, KnownCurves& curves) : coding_(coding), curves_(curves) {}

  /// Takes the grids of one label, by ascending frame.
  std::vector<CodedGrid> add(const std::string& label, std::span<const Grid> grids, const Tuner& tuner);

 private:
  /// A track that is done, and may guide later ones.
  struct Finished {
    GridSketch sketch;
    size_t sketched;                                              ///< the frame
    std::map<size_t, std::pair<const FrameFit*, size_t>> frames;  ///< with their places
    int depth = 0;                                                ///< of guides under it
    std::deque<FrameFit> owned;
  };

  void fitRun(const std::string& label, std::deque<FrameFit> frames, std::span<const Grid* const> grids,
              std::span<CodedGrid* const> coded, const Tuner& tuner);

  Coding coding_;
  KnownCurves& curves_;
  std::optional<Vec3i> latticeOffset_;
  std::deque<Finished> finished_;
};

}  // namespace skewfield
