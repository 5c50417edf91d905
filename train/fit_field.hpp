#pragma once

#include "core/base/monitor.hpp"
#include "train/budget.hpp"
#include "train/task.hpp"

namespace skewfield {

struct FittedField {
  Field field;  ///< quantised
  long steps = 0;
  bool interrupted = false;
};

/// Finds the smallest field that is within `error`, as the task measures it, or else the best that it can. It first
/// adds levels until that is within reach, then searches for the coarsest quantisation and strongest rate penalty that
/// keep it.
FittedField fitField(Task& task, double error, const Budget& budget, const Backend& backend, const Monitor& monitor);

}  // namespace skewfield
