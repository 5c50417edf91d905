#pragma once

#include "kinds/sequence/model/sequence_file.hpp"
#include "kinds/volume/jobs/volume_score.hpp"

namespace skewfield {

/// What a fit found of one chunk. It travels with the chunk in the file of a part.
struct ChunkScores {
  ChunkInfo chunk;
  std::vector<FrameScores> frames;
  long steps = 0;
  std::vector<Miss> misses;
  uint64_t sourceBytes = 0;
  uint64_t maxBytes = 0;  ///< of the whole model
  std::vector<CarriedInfo> carried;
};

std::string encodeChunkScores(const ChunkScores& scores);
ChunkScores decodeChunkScores(std::string_view bytes);

SequenceScores withWorstFrames(std::vector<FrameScores> frames);

}  // namespace skewfield
