#pragma once

#include "jobs/job.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

/// Writes three panels: the surface from two sides, coloured by its error, and a slice with its contours.
/// `meanError`, a share of the diagonal, sets the range of the colours. Returns the key to it.
std::vector<std::string> writeErrorPicture(Job& job, const Path& path, const SdfModel& model, const Shape& shape,
                                           double meanError);

}  // namespace skewfield
