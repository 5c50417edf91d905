#pragma once
// Finished chunks, on their way from a file of parts into a model or a larger part.

#include "kinds/sequence/jobs/sequence_chunk.hpp"
#include "kinds/sequence/model/sequence_file.hpp"

namespace skewfield {

/// Writes a model, or one part of it, a chunk at a time, and reports it.
class SequenceWriter {
 public:
  SequenceWriter(Job& job, ModelOutput& output, const PartHeader& header, bool asPart);

  void add(const FittedChunk& chunk);
  void finish();

 private:
  Job& job_;
  ModelOutput& output_;
  PartHeader header_;
  bool asPart_, hasFields_ = false;
  Json chunks_ = Json::array(), perFrame_ = Json::array();
  uint64_t sourceBytes_ = 0;
  long steps_ = 0;
};

/// A part of one chunk, which waits for the rest of its fit.
void writeChunkAsPart(const Path& path, const PartHeader& header, const FittedChunk& chunk);
std::vector<Miss> missesOf(const FittedChunk& chunk);

/// The indices of a part's chunks.
std::vector<size_t> chunksOf(const PartHeader& header);
std::vector<int> framesOf(const PartHeader& header);
PartHeader readPartHeader(const Container& file);
/// The part's own `index`th.
FittedChunk readChunk(const Container& part, size_t index);

}  // namespace skewfield
