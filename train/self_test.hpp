#pragma once

#include "core/field/backend.hpp"

namespace skewfield {

/// Runs a small field's queries and training on both back ends, and throws an Error that names the first result
/// on which they disagree. It takes a few milliseconds.
void checkAgreement(const Backend& candidate, const Backend& trusted);

}  // namespace skewfield
