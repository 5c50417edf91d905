#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/field/field.hpp"

namespace skewfield::cpu {

/// Samples that go through the encoding, the network and the backward pass together, staying in cache.
constexpr int kTile = 128;
/// Kernels work on whole blocks of this many samples.
constexpr int kBlock = 64;
/// Samples that go through one level together, so that its table stays in cache even if all the tables do not.
constexpr int kLongestRun = 128 * kTile;
constexpr int kMaxLanes = 16;
constexpr int kMaxVertices = 1 << kMaxDims;

inline size_t tilesFor(size_t samples) { return (samples + kTile - 1) / kTile; }

/// One number for each sample of a tile. The padding keeps rows from competing for the same cache sets.
struct alignas(64) Row {
  float at[kTile + kMaxLanes];
};

/// Rows of numbers, with one for each sample in whole blocks.
template <typename Number>
struct PlanesOf {
  Number* first;
  size_t stride = sizeof(Row) / sizeof(float);

  Number* operator[](int plane) const { return first + plane * stride; }
  /// From that plane and that sample on.
  PlanesOf from(int plane, size_t sample = 0) const { return {(*this)[plane] + sample, stride}; }
  operator PlanesOf<const Number>() const { return {first, stride}; }  // NOLINT(google-explicit-constructor)
};
using Planes = PlanesOf<float>;
/// The coordinates of samples, axis by axis.
using Positions = PlanesOf<const float>;

/// Room for so many samples, in a stride that keeps planes from competing for the same cache sets.
inline size_t strideFor(size_t samples) { return tilesFor(samples) * kTile + kMaxLanes; }

/// The cells of one block of samples on one level, vertex by vertex.
struct alignas(64) BlockCells {
  uint32_t slots[kMaxVertices * kBlock];
  // For sparse look-ups.
  uint32_t runKeys[kBlock << kMaxSparseDims], tried[kBlock << kMaxSparseDims], loaded[2 * kBlock << kMaxSparseDims];
  float weights[kMaxVertices * kBlock];
  float values[kMaxVertices * kBlock * kMaxFeatures];
};

/// A thread's working memory. Small fields touch only a little of it.
struct Tile {
  Row positions[kMaxDims];
  Row positionGradients[kMaxDims];
  Row activations[kMaxHiddenLayers + 2][kMaxInputs];
  Row deltas[2][kMaxWidth];
  BlockCells cells;
  LargeVector<float> run;  ///< planes of the positions of a run, and then of its features
};

Tile& threadTile();

/// The network's gradient, not yet summed across SIMD lanes. Each layer has, per output, a vector for every
/// four weights and one for the bias.
struct alignas(64) LaneSum {
  float lanes[kMaxLanes];
};

inline size_t laneSumsPerOutput(const Layer& layer) { return (layer.inputs + 3) / 4 + 1; }

}  // namespace skewfield::cpu
