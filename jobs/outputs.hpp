#pragma once
// What a job may write over. Every output of every command is claimed here before the work begins; docs/outputs.md
// gives the rule.

#include <deque>
#include <set>

#include "codec/container/provenance.hpp"
#include "core/file/atomic_file.hpp"

namespace skewfield {

/// The model that a job's outputs are made from.
struct Origin {
  Path model;
  std::optional<Provenance> provenance;
  /// Whether a file is of a format that such a model is fitted to.
  bool (*couldBeSource)(const Path& path) = nullptr;
};

class Outputs {
 public:
  /// As --overwrite asks.
  void allowOverwrite() { overwrite_ = true; }
  bool mayOverwrite() const { return overwrite_; }
  /// No output may replace a file that the job reads, whatever is allowed.
  void protect(const Path& input) { inputs_.push_back(input); }
  void deriveFrom(Origin origin);

  /// Takes an output until the job ends, and clears what a killed job left of it. Throws if it may not be replaced, or
  /// if another job has it. An empty path is a result that stays in memory.
  void claim(const Path& path) {
    if (!path.empty()) claim(path, {&path, 1});
  }
  /// The same for all the files that go by one name, such as a pattern, within a range of numbers.
  void claim(const Path& name, std::span<const Path> files, int first = INT_MIN, int last = INT_MAX);

  /// What a baked file of grids says of the model's error.
  std::string bakeMark() const;

 private:
  void requireExpendable(const Path& path) const;

  bool overwrite_ = false;
  std::vector<Path> inputs_;
  Origin origin_;
  std::set<std::string> sourceNames_;
  std::multimap<uint64_t, uint64_t> sourceHashes_;  ///< by size
  std::deque<Claim> claims_;
};

/// Throws a UsageError if the two are one file.
void requireDistinct(const Path& output, const Path& input);

/// A note for a source that is itself a bake of a lossy model, or nothing.
std::optional<std::string> noteOnLossySource(const Path& source);

}  // namespace skewfield
