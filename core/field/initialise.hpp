#pragma once

#include <cstdint>

#include "core/field/field.hpp"

namespace skewfield {

/// Random weights (He's scaling) and tables of small noise: the usual start for a hashed field.
void initialiseRandomly(Field& field, uint64_t seed);

/// Starts the network as a plain sum: output k is the sum of every level's feature k. The other hidden units are
/// random but barely connected to the outputs, so a level's values begin in the units of the result.
void initialiseAsSum(Field& field, uint64_t seed);

/// The same function with one more level, all zeros, which the network treats as it does the finest so far.
Field withLevel(const Field& field, const Level& level);

/// The field with other vertices in its sparse levels. Those that it had keep their features; new ones have zeros.
Field withVertices(const Field& field, const std::vector<Level>& levels);

/// The same function without the sparse vertices whose features are all zero.
Field withoutZeros(const Field& field);

}  // namespace skewfield
