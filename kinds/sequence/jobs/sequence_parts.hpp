#pragma once
// A part is its header, then each of its chunks with that one's scores, and then their pieces.

#include "kinds/sequence/jobs/sequence_writer.hpp"

namespace skewfield {

/// A part of one chunk, which waits for the rest of its fit.
void writeChunkAsPart(const Path& path, const PartHeader& header, const FittedChunk& chunk);

Result fitSequence(Job& job, const Source& source, ModelOutput& output, const Options& options);
Result mergeParts(Job& job, const std::vector<Path>& parts, ModelOutput& output);
Contents describePart(const Container& file);

/// The indices of a part's chunks.
std::vector<size_t> chunksOf(const PartHeader& header);
std::vector<int> framesOf(const PartHeader& header);
PartHeader readPartHeader(const Container& file);
/// The part's own `index`th.
FinishedChunk openChunkOfPart(const Path& part, size_t index);

}  // namespace skewfield
