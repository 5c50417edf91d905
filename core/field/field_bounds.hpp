#pragma once

#include "core/field/field.hpp"

namespace skewfield {

/// A value that the first output does not pass anywhere in a box, rounding included. Infinite if the box meets too many
/// vertices to look at. The field has at most kMaxSparseDims dimensions.
float upperBoundIn(const Field& field, std::span<const double> low, std::span<const double> high);

}  // namespace skewfield
