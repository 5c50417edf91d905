#pragma once

#include "kinds/sdf/model/sdf_file.hpp"

namespace skewfield {

/// Picks the surface points that best stand for the shape as seen from outside a domain.
std::vector<Vec3f> chooseAnchors(const Shape& shape, const Box3f& domain, size_t count);

}  // namespace skewfield
