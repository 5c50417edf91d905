#pragma once

#include "core/field/backend.hpp"

namespace skewfield {

/// Rounds each group of a field as coarsely as it can. `allowed` has, for each output, the mean square by which the
/// result may differ from the field at the points.
Field roundedField(const Field& field, std::span<const float> points, std::span<const double> allowed,
                   const Backend& backend);

}  // namespace skewfield
