#pragma once
// Puts finished chunks together as a model, or as one part of it.

#include "kinds/sequence/jobs/sequence_chunk.hpp"

namespace skewfield {

struct FinishedChunk {
  Path path;
  ChunkInFile stored;
  std::optional<ChunkScores> scores;  ///< none for a chunk that an update keeps
};

/// Chunks are opened one at a time, and more than once.
struct FinishedChunks {
  size_t count = 0;
  std::function<FinishedChunk(size_t)> open;
};

/// Writes the chunks, with one copy of each piece, and gives the job their misses. The output is still to be finished.
Result writeModel(Job& job, ModelOutput& output, const FinishedChunks& chunks, size_t chunkFrames);
Result writePart(Job& job, ModelOutput& output, const FinishedChunks& chunks, const PartHeader& header);
ModelError errorOf(const Result& written);

}  // namespace skewfield
