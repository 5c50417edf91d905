#pragma once
// Frames that are coded together: one for the fast coder, and otherwise a whole chunk.

#include "jobs/option.hpp"
#include "kinds/sequence/jobs/sequence_score.hpp"
#include "kinds/sequence/jobs/still_layers.hpp"

namespace skewfield {

struct SourceFrame {
  SourceFrame() = default;
  SourceFrame(int frame, Volume read, const Options& options);

  int number = 0;
  Volume volume;
  std::vector<std::string> labels;
  std::vector<GridLimits> limits;
  std::vector<StillLayers::Held> held;  ///< by grid, as those are
};

struct CodedFrames {
  std::vector<EncodedFrame> frames;                                   ///< but for their carried grids
  std::vector<std::vector<std::optional<Measurement>>> measurements;  ///< by frame and grid, or none
};

/// With every error but the worst allowed to be `errorScale` times its limit.
CodedFrames codeVoxels(std::span<const SourceFrame> frames, const Coding& coding, double errorScale,
                       KnownCurves& curves, const Tuner& tuner);
CodedFrames codeFields(std::span<const SourceFrame> frames, Basis basis, FrameLinks links, const Tuner& tuner);

/// Decodes the frames, and adds their scores and misses.
void scoreFrames(std::span<const SourceFrame> frames, const CodedFrames& coded, const PieceMap& pieces, bool fields,
                 const Options& options, const Backend& backend, ChunkScores& scores);

}  // namespace skewfield
