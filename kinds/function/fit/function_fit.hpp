#pragma once

#include "core/base/monitor.hpp"
#include "core/field/backend.hpp"
#include "kinds/function/fit/split_table.hpp"
#include "train/budget.hpp"

namespace skewfield {

struct FittedFunction {
  FunctionModel model;
  long steps = 0;
  bool interrupted = false;
};

/// Chooses among fields with more and fewer levels by successive halving, on the rows that are held out. `psnr` is for
/// every column on those rows; with none, the fit is as exact as its budget lets it be.
FittedFunction fitFunction(const SplitTable& table, std::optional<double> psnr, const FitSettings& settings,
                           const Backend& backend, const Monitor& monitor);

}  // namespace skewfield
