#pragma once
// Where every fit and merge ends. A model that met its target takes its output's place, and any other replaces nothing.

#include "jobs/job.hpp"
#include "train/budget.hpp"

namespace skewfield {

class ModelOutput {
 public:
  /// Claims the path, and records the target that the options give. With an empty path, the model stays in memory.
  ModelOutput(Job& job, Path path, const Options& options);

  const Path& path() const { return path_; }

  /// Call it before they are read. A part of a model has only some of the model's sources as its own.
  void recordSources(std::span<const Path> own, std::span<const Path> all);
  void recordSources(std::span<const Path> files) { recordSources(files, files); }
  /// Keeps those of the options that say which solid the sources give, so that it can be made again.
  void recordPicking(const Options& options);
  /// For a model that is put together from others. With none, it records nothing.
  void adopt(std::optional<Provenance> provenance) { provenance_ = std::move(provenance); }
  /// For a model that keeps some of an earlier one.
  Provenance& provenance() { return provenance_.value(); }
  /// Reads the sources again, and throws if one has changed. Unless this is called, such a change is a miss.
  void requireSameSources();

  /// What the options give, less the room that the provenance takes.
  FitSettings settings() const;
  /// Replaces --max-size as what the whole file is held to. Zero is no limit.
  void holdTo(uint64_t maxBytes) { maxBytes_ = maxBytes; }

  void add(const Chunk& chunk);
  /// Every chunk of what writeContainer gave.
  void addAll(std::string_view container);
  /// Puts the file in its place, and adds that to the result, which must have its training. The misses are the job's.
  /// `what` is such as "a volume".
  Result finish(Result result, std::string what, const ModelError& error);

 private:
  void writeAt(uint64_t offset, std::string_view bytes);
  std::optional<Path> changedSource() const;
  Path placeForAMiss() const;

  Job& job_;
  const Options& options_;
  Path path_;
  std::optional<Provenance> provenance_{std::in_place};
  std::vector<Path> uncheckedSources_;
  uint64_t maxBytes_, reservedBytes_ = 0;
  std::optional<AtomicFile> file_;
  std::string held_;  ///< in place of the file
  FileHeader header_;
  uint64_t size_ = kFileHeaderBytes;
};

bool boundsTheError(const Options& options);
/// Adds those of the known options that a model records, and that bound its error.
void addRecordedBounds(Options& options, const Provenance& recorded, const OptionList& known);
/// The same for those that `recordPicking` kept.
void addRecordedPicking(Options& options, const Provenance& recorded, const OptionList& known);

/// Whether the options give a budget and no bound on the error. The budget is then the whole target, so no error
/// misses it.
bool budgetIsTarget(const Options& options);

}  // namespace skewfield
