#pragma once
// The shape of a radiance field: which levels and vertices it has, and how finely they are rounded.

#include "core/field/field.hpp"
#include "core/rays/ray_backend.hpp"

namespace skewfield {

/// Levels that are added, one after another, to the two that a field starts with.
int levelsToAdd(const Field& field, double finestResolution);
Field initialRadianceField(Lattice lattice, double finestResolution, double firstResolution, uint64_t seed);
/// A field of format 1, with the same density and plain colour. Its highlights become features for a shader.
Field withShaderFeatures(const Field& field);

/// Gives each fine level the vertices with the most error around them, up to `maxVertices`, in place of those that
/// have stayed at zero. `finer` adds a level of twice the resolution first.
Field reallocateVertices(const Field& field, const Hits& hits, size_t maxVertices, bool finer);

float radianceStep(size_t group);
/// A quick guess at the coded size of the levels.
double estimatedBytes(const Field& field);
/// A quantised field without this share of its vertices: those that matter least.
Field pruned(Field field, double share);

}  // namespace skewfield
