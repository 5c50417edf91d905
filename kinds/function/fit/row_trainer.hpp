#pragma once

#include "core/base/monitor.hpp"
#include "core/field/backend.hpp"
#include "kinds/function/fit/split_table.hpp"

namespace skewfield {

/// How a field does on the rows that are held out.
struct HeldOutError {
  std::vector<double> rmse;       ///< of each output, in the field's units
  std::vector<double> tableRmse;  ///< the same in the table's
  double worstPsnr = 0;           ///< on either scale
  double meanPsnr = 0;            ///< what fields are compared by, so that one column of noise does not hide the rest
};

/// A run of training, whose learning rate rises briefly and then falls to nothing. It ends with whichever limit comes
/// first, and zero is none.
struct TrainingRun {
  long steps = 0;
  double seconds = 0;
  size_t coordinateLevels = 0;
};

/// Keeps a table's rows on the device, and trains fields on them.
class RowTrainer {
 public:
  /// The table and the back end must outlive it.
  RowTrainer(const SplitTable& table, const Backend& backend);

  /// The rows of a step.
  size_t batchFor(const Field& field) const;
  /// Ends early if the monitor asks. Returns the steps taken.
  long train(Field& field, const TrainingRun& run, const Monitor& monitor);
  HeldOutError measure(const Field& field) const;

 private:
  const SplitTable& table_;
  const Backend& backend_;
  std::unique_ptr<SamplePool> pool_;
  size_t cursor_ = 0;
};

}  // namespace skewfield
