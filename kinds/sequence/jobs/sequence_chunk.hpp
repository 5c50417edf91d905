#pragma once

#include "codec/container/container.hpp"
#include "core/voxels/voxel_grid.hpp"
#include "jobs/model_output.hpp"

namespace skewfield {

struct FittedChunk {
  Chunk codec;
  std::string payload;
  /// "chunk", "per_frame", "steps" and "misses". In a part, also "source_bytes" and "max_bytes".
  Json scores;
};

/// Fits some consecutive frames within `goal`'s size, time and steps, and scores them as decoded. Throws if stopped.
FittedChunk fitChunk(Job& job, std::span<const int> numbers, const std::vector<Volume>& frames, const Options& options,
                     const Goal& goal, const Monitor& monitor);

}  // namespace skewfield
