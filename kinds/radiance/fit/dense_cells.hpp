#pragma once

#include "core/rays/ray_backend.hpp"

namespace skewfield {

/// Those of the cells that have this density, per unit of the field, at one of their corners.
Occupancy denseCells(const Occupancy& cells, const Evaluator& field, float density);

}  // namespace skewfield
