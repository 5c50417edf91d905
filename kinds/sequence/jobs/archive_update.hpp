#pragma once

#include "kinds/sequence/jobs/sequence_writer.hpp"

namespace skewfield {

/// A sequence's model that is to take new and changed frames. Its other frames are copied, and never coded again.
class ArchiveUpdate {
 public:
  /// Throws unless it is a whole sequence, in the storage that is wanted. A frame is unchanged if the archive records
  /// its file's hash.
  ArchiveUpdate(Job& job, const Path& archive, const std::map<int, Path>& files, bool fields);

  const std::vector<int>& frames() const { return file_.frames(); }
  bool keeps(int frame) const { return std::ranges::binary_search(changes_.kept, frame); }
  uint64_t keptBytes() const { return keptBytes_; }

  /// The chunks that are kept, and then these.
  FinishedChunks before(const FinishedChunks& fitted) const;
  /// Adds what is kept to the output's record and to the result, and returns the error of the whole.
  ModelError account(ModelOutput& output, Result& result) const;

 private:
  Job& job_;
  Path path_;
  SequenceFile file_;
  std::optional<Provenance> provenance_;
  Training::Update changes_;
  std::vector<ChunkInFile> kept_;
  uint64_t keptBytes_ = 0;
};

}  // namespace skewfield
