#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "core/field/backend.hpp"

namespace skewfield {

/// Samples reach the device in chunks of this many. Any aligned run of 1,024 in a chunk must be a fair sample.
constexpr size_t kChunkSamples = 65536;
/// Bounds the memory of the samples. A task that needs more chunks than this has each used once, and then forgotten.
constexpr size_t kKeptChunks = 192;

/// How a task's loss trades error against bytes. Ratios are to the error aimed at.
struct Tuning {
  float toleranceRatio = 1;  ///< the error past which the loss turns from quadratic to absolute
  double penalty = 0;        ///< the share by which the error may grow for each share of the rate saved
  size_t minBatch = 0;
  std::vector<double> stepRatios;  ///< each level's quantisation step
  /// Growth ends this far under the goal, which leaves room for quantisation.
  double grownAt = 0.9;
  /// Near the goal it also ends if a stage left more than this share of the error.
  double stalledAbove = 0.75;
};

/// The error of a task that has limits beside its plain error, whose worst is at `load`. A limit that is far out of
/// reach would set too fast a learning rate, so it counts for only a few times the plain error, or the goal.
inline double limitedError(double load, double plain, double goal) {
  constexpr double kMostOverPlain = 3;
  return std::min(goal * load, kMostOverPlain * std::max(goal, plain));
}

/// What is being fitted. Errors are in the units of the field's output.
class Task {
 public:
  virtual ~Task() = default;

  /// The coarsest field to start from.
  virtual Field initialField() = 0;
  /// A level for the places where the field misses `error`, or nothing if another level cannot help.
  virtual std::optional<Level> finerLevel(const Field& field, const Evaluator& evaluator, double error) = 0;
  /// The same function with more vertices where the latest focus found it badly wrong, or nothing if it was not.
  virtual std::optional<Field> widened(const Field& /*field*/) const { return std::nullopt; }
  /// Suits later chunks to a field with errors of about this size. True if the chunks so far no longer suit it.
  virtual bool focus(const Field& field, const Evaluator& evaluator, double error) = 0;
  /// The samples that a field of this size needs. Chunks are asked for in order.
  virtual size_t chunksFor(const Field& field) const = 0;
  virtual Samples chunk(size_t index) = 0;
  virtual double error(const Field& field, const Evaluator& evaluator) const = 0;
  virtual Tuning tuning(const Field& field) const = 0;

  /// The bytes that a quantised field would take in its file.
  virtual size_t codedSize(const Field& field) const = 0;
};

}  // namespace skewfield
