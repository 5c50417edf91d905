#pragma once

#include <functional>

#include "core/base/monitor.hpp"
#include "train/task.hpp"

namespace skewfield {

/// What a fit aims at, and what it may spend. Zero means no limit.
struct Goal {
  double error = 0;     ///< as Task::error measures it
  size_t maxBytes = 0;  ///< wins over `error` where both cannot be met
  double seconds = 0;
  long steps = 0;
  /// Something else can make up the error, so a field that misses it in the first round is kept as it is.
  bool approximate = false;
};

/// What one of the many fields of a file may spend.
struct FieldBudget {
  Lattice lattice = Lattice::Simplex;
  uint64_t seed = 0;
  double seconds = 0;  ///< zero for no limit, as for steps
  long steps = 0;

  /// Nothing if the share comes to no step at all.
  std::optional<FieldBudget> part(double share) const {
    const auto own = static_cast<long>(static_cast<double>(steps) * share);
    return share > 0 && (steps == 0 || own > 0) ? std::optional(FieldBudget{lattice, seed, seconds * share, own})
                                                : std::nullopt;
  }
};

struct FittedField {
  Field field;  ///< quantised
  long steps = 0;
  bool interrupted = false;
};

/// Finds the smallest field that meets the goal, or else the best that it can. It first adds levels until the
/// error is within reach, then searches for the coarsest quantisation and strongest rate penalty that keep it.
FittedField fitField(Task& task, const Backend& backend, const Goal& goal, const Monitor& monitor);

}  // namespace skewfield
