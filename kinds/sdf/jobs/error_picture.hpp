#pragma once

#include "jobs/job.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

/// Writes and reports three panels: the surface from two sides, coloured by its error, and a slice with its contours.
/// `meanError`, a share of the diagonal, sets the range of the colours.
void writeErrorPicture(Job& job, const Path& path, const SdfModel& model, const Shape& shape, double meanError);

}  // namespace skewfield
