#pragma once
// The finished chunks of a fit, which wait in MODEL.skf.unfinished so that a fit that is run again skips them.

#include "kinds/sequence/jobs/sequence_parts.hpp"

namespace skewfield {

/// Each command's files have a tag of their own, so that another command with the same output loses none of them.
class WaitingChunks {
 public:
  /// The job must have the claim on the model.
  WaitingChunks(const Path& model, uint64_t tag);

  /// Whether a sound part with this header's fingerprint waits, whichever command left it. `header` is of the chunk as
  /// a sequence of its own, and is asked for only if there is a file to compare it with.
  bool has(int firstFrame, const std::function<PartHeader()>& header);
  void add(const PartHeader& header, const FittedChunk& chunk);
  /// One that `has` found or `add` wrote.
  FinishedChunk open(int firstFrame) const { return openChunkOfPart(own_.at(firstFrame), 0); }
  /// Removes those, and all else that this command left.
  void clear() const;

 private:
  Path folder_;
  std::string ending_;
  std::multimap<std::string, Path> found_;  ///< by the first frame's number
  std::map<int, Path> own_;
};

}  // namespace skewfield
