#pragma once

#include "jobs/model_output.hpp"
#include "kinds/sequence/jobs/sequence_score.hpp"
#include "kinds/sequence/jobs/stillness.hpp"

namespace skewfield {

struct ChunkSource {
  std::span<const int> numbers;
  std::function<Volume(int)> read;  ///< safe to call from many threads
  const std::map<int, FrameSurvey>& surveys;
};

struct FittedChunk {
  EncodedChunk frames;
  PieceMap pieces;
  ChunkScores scores;
};

/// Fits some frames within a budget, and scores them as decoded. Throws if stopped.
FittedChunk fitChunk(Job& job, const ChunkSource& source, const Options& options, const Budget& budget,
                     const Monitor& monitor);

}  // namespace skewfield
