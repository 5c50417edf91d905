#pragma once

#include "jobs/model_output.hpp"
#include "kinds/sequence/jobs/sequence_score.hpp"

namespace skewfield {

struct FittedChunk {
  Chunk codec;
  std::string payload;
  ChunkScores scores;
};

/// Fits some consecutive frames within a budget, and scores them as decoded. Throws if stopped.
FittedChunk fitChunk(Job& job, std::span<const int> numbers, const std::vector<Volume>& frames, const Options& options,
                     const Budget& budget, const Monitor& monitor);

}  // namespace skewfield
