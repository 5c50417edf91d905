#pragma once
// Finished chunks, on their way from a file of parts into a model or a larger part.

#include "kinds/sequence/jobs/sequence_chunk.hpp"
#include "kinds/sequence/model/sequence_file.hpp"

namespace skewfield {

/// Writes a model, or one part of it, a chunk at a time, and reports it.
class SequenceWriter {
 public:
  SequenceWriter(const Path& path, const PartHeader& header, bool asPart, uint32_t version = kFramesChunk.version);

  void add(const FittedChunk& chunk);
  void report(Job& job);

 private:
  Path path_;
  PartHeader header_;
  bool asPart_, hasFields_ = false;
  ContainerWriter file_;
  Json chunks_ = Json::array(), perFrame_ = Json::array();
  uint64_t sourceBytes_ = 0;
  long steps_ = 0;
  std::string missed_;
  Goal limit_;
};

/// The indices of a part's chunks.
std::vector<size_t> chunksOf(const PartHeader& header);
std::vector<int> framesOf(const PartHeader& header);
PartHeader readPartHeader(const Container& file);
/// The part's own `index`th.
FittedChunk readChunk(const Container& part, size_t index);

}  // namespace skewfield
