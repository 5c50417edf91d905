#pragma once

#include "kinds/sdf/model/sdf_model.hpp"
#include "runtime/sampler.hpp"

namespace skewfield {

/// The zero set of a distance field, which must outlive it.
std::unique_ptr<SurfaceFinder> surfaceOf(const Sdf& sdf);

}  // namespace skewfield
