#pragma once

#include <string>
#include <vector>

#include "core/field/field.hpp"
#include "core/field/samples.hpp"

namespace skewfield::testing {

struct NamedField {
  std::string name;
  Field field;
};

/// Random fields that between them have every lattice, dimension, kind of table, feature count and width.
std::vector<NamedField> assortedFields();

/// With random targets, weights and tolerances, at points where the field is smooth.
Samples smoothSamples(const Field& field, size_t count, uint64_t seed);

/// The samples' positions, n by dims.
std::vector<float> pointsOf(const Samples& samples);

}  // namespace skewfield::testing
