#pragma once

#include "kinds/function/fit/split_table.hpp"
#include "train/fit_field.hpp"

namespace skewfield {

struct FunctionGoal {
  /// On the rows that are held out, for every column. With none, the fit is as exact as the limits let it be.
  std::optional<double> psnr;
  Goal limits;  ///< only its size, time and steps
  Lattice lattice = Lattice::Simplex;
  uint64_t seed = 0;
};

struct FittedFunction {
  FunctionModel model;
  long steps = 0;
  bool interrupted = false;
};

/// Chooses among fields with more and fewer levels by successive halving, on the rows that are held out.
FittedFunction fitFunction(const SplitTable& table, const FunctionGoal& goal, const Backend& backend,
                           const Monitor& monitor);

}  // namespace skewfield
