#pragma once
// Where every fit and merge ends. A model that met its target takes its output's place, and any other replaces nothing.

#include "jobs/job.hpp"
#include "train/fit_field.hpp"

namespace skewfield {

/// What a fit has to say once its model is written. Its misses are with the job.
struct Outcome {
  std::string what;  ///< such as "a volume"
  ModelError error;
  uint64_t sourceBytes = 0;  ///< of what was kept
  bool interrupted = false;
};

class ModelOutput {
 public:
  /// Claims the path, and records the target that the options give. With no path, the model stays in memory.
  ModelOutput(Job& job, const std::optional<Path>& path, const Options& options);

  const Path& path() const { return path_; }

  /// Call it before they are read. A part of a model has only some of the model's sources as its own.
  void recordSources(std::span<const Path> own, std::span<const Path> all);
  void recordSources(std::span<const Path> files) { recordSources(files, files); }
  /// For a model that is put together from others. With none, it records nothing.
  void adopt(std::optional<Provenance> provenance) { provenance_ = std::move(provenance); }
  /// Reads the sources again, and throws if one has changed. Unless this is called, such a change is a miss.
  void requireSameSources();

  /// The budgets that were given, less the room that the provenance takes.
  Goal limits() const;
  /// Replaces --max-size as what the whole file is held to. Zero is no limit.
  void holdTo(uint64_t maxBytes) { maxBytes_ = maxBytes; }

  /// For the model's own chunks.
  ContainerWriter& writer();
  /// Puts the file in its place, and reports where that is and what it missed.
  void finish(const Outcome& outcome);
  /// Of a finished model that had no path.
  std::string bytes() const { return readFile(path_); }

 private:
  std::optional<Path> changedSource() const;
  Path placeForAMiss() const;

  Job& job_;
  const Options& options_;
  std::optional<MemoryFolder> folder_;
  Path path_;
  std::optional<Provenance> provenance_{std::in_place};
  std::vector<Path> uncheckedSources_;
  uint64_t maxBytes_, reservedBytes_ = 0;
  std::optional<AtomicFile> file_;
  std::optional<ContainerWriter> writer_;
};

/// Whether the options give a budget and no bound on the error. The budget is then the whole target, so no error
/// misses it.
bool budgetIsTarget(const Options& options);

}  // namespace skewfield
