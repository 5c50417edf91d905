#pragma once

#include <optional>

#include "core/field/backend.hpp"

namespace skewfield {

/// Samples reach the device in chunks of this many. Any aligned run of 1,024 in a chunk must be a fair sample.
constexpr size_t kChunkSamples = 65536;

/// What is being fitted. Errors are in the units of the field's output.
class Task {
 public:
  virtual ~Task() = default;

  /// The coarsest field to start from.
  virtual Field initialField() = 0;
  /// A level for the places where the field misses `error`, or nothing if another level cannot help.
  virtual std::optional<Level> finerLevel(const Field& field, const Evaluator& evaluator, double error) = 0;
  /// Suits later chunks to a field with errors of about this size. True if the chunks so far no longer suit it.
  virtual bool focus(const Field& field, const Evaluator& evaluator, double error) = 0;
  /// The samples that a field of this size needs. Chunks are asked for in order.
  virtual size_t chunksFor(const Field& field) const = 0;
  virtual Samples chunk(size_t index) = 0;
  virtual double error(const Evaluator& evaluator) const = 0;
  /// The error past which the loss turns from quadratic to absolute, as a multiple of the error aimed at.
  virtual float toleranceRatio() const = 0;
};

}  // namespace skewfield
