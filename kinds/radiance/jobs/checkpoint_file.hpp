#pragma once
// Where a fit of photos keeps its checkpoint, and which one it goes on from.

#include "jobs/job.hpp"
#include "kinds/radiance/fit/checkpoint.hpp"

namespace skewfield {

/// It is MODEL.skf.checkpoint, unless another command's is there. Then it has a name of its own, so that neither is
/// lost.
class CheckpointFile {
 public:
  /// The job must have the claim on the model. With --resume, it throws if the only checkpoint is of other photos.
  CheckpointFile(Job& job, const Path& model, std::span<const Photo> photos, const Options& options);

  const Path& path() const { return path_; }
  /// What it held when it was opened, if anything. Call it once.
  std::optional<RadianceProgress> takeProgress() { return std::move(progress_); }
  void save(const RadianceProgress& progress) const;
  void remove() const;

 private:
  /// False, having taken nothing, unless this fit may go on from the file.
  bool tryToResume(const Path& path, bool anyBudget);

  uint64_t photos_, command_;  ///< fingerprints
  Path path_;
  std::optional<RadianceProgress> progress_;
};

}  // namespace skewfield
