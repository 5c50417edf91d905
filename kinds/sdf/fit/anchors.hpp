#pragma once

#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

/// Picks the surface points that best stand for the shape as seen from outside its domain.
std::vector<Vec3f> chooseAnchors(const Shape& shape);

}  // namespace skewfield
