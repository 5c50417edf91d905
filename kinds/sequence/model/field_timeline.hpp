#pragma once

#include <map>

#include "kinds/sequence/model/sequence_file.hpp"

namespace skewfield {

/// A sequence of density fields as one field of space and time. In time it is a cubic spline through the frames, so it
/// has a slope at each of them.
class FieldTimeline {
 public:
  /// The file must outlive it.
  explicit FieldTimeline(SequenceFile& file) : file_(file) {}

  /// Whether the sequence was fitted with --storage field.
  bool isContinuous() const { return file_.hasFields(); }
  /// The nearest frame's grids that have these names or labels, or all of them. It is quick for times in rising order.
  /// Throws for a time outside the frames, or between those of a sequence that is not continuous.
  StoredVolume at(double time, const std::vector<std::string>& wanted);

 private:
  /// Null if the frame has no such grid.
  const StoredGrid* gridOf(size_t index, const std::string& label);
  const StoredVolume& volumeOf(size_t index);

  SequenceFile& file_;
  std::map<size_t, StoredVolume> around_;  ///< by the frame's index
  StoredVolume latest_;                    ///< keeps the fields that the next time will need again
};

}  // namespace skewfield
