#pragma once
// Finished chunks, on their way from a file of parts into a model or a larger part.

#include "kinds/sequence/jobs/sequence_chunk.hpp"

namespace skewfield {

/// Writes a model, or one part of it, a chunk at a time.
class SequenceWriter {
 public:
  SequenceWriter(Job& job, ModelOutput& output, const PartHeader& header, bool asPart);

  void add(const FittedChunk& chunk);
  Result finish();

 private:
  Job& job_;
  ModelOutput& output_;
  PartHeader header_;
  bool asPart_, hasFields_ = false;
  std::vector<ChunkInfo> chunks_;
  std::vector<FrameScores> frames_;
  uint64_t sourceBytes_ = 0;
  long steps_ = 0;
};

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
FittedChunk readChunk(const Container& part, size_t index);

}  // namespace skewfield
