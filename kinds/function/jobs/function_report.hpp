#pragma once

#include "jobs/job.hpp"
#include "kinds/function/model/function_model.hpp"

namespace skewfield {

struct ColumnError {
  double rmse = 0;
  double warpedRmse = 0;  ///< the same if the column is not warped
};

/// Its axes, its channels with their errors on the rows that were held out, and its field.
void reportFunction(Job& job, const FunctionModel& model);

/// Measures the model on rows of its coordinates and then its values, and reports each channel and the worst. `what` is
/// such as "on 100 rows". Returns each channel's RMS error.
std::vector<ColumnError> reportErrors(Job& job, const FunctionModel& model, std::span<const double> rows,
                                      std::string_view what);

}  // namespace skewfield
