#pragma once
// Reports on sequences. A chunk's scores are JSON, because they travel in the files of parts.

#include "kinds/sequence/model/sequence_file.hpp"
#include "kinds/volume/jobs/volume_report.hpp"

namespace skewfield {

/// One entry of "chunks".
Json describeChunk(std::span<const int> frames, const FrameChunk& chunk, size_t bytes);

void reportFrames(Job& job, std::span<const int> frames);
void reportChunks(Job& job, const Json& chunks);
/// Each grid over all frames: its total size, and its error at its worst frame.
void reportScores(Job& job, Json perFrame);
/// Widens the description of each of `grids` to take in one of a frame.
void includeGrid(Json& grids, const VoxelGrid& own, const std::string& label);

}  // namespace skewfield
