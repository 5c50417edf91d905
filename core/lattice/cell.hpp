#pragma once
// The cell around a point, after Wen and Yang, "Efficient Encoding of Graphics Primitives with Simplex-based
// Structures". A cell names its vertices by key (see hashing.hpp) and gives each a blending weight.

#include <cmath>
#include <cstdint>
#include <type_traits>

#include "core/base/portable.hpp"
#include "core/lattice/hashing.hpp"

namespace skewfield {

enum class Lattice : uint8_t { Simplex, Grid };

constexpr int kMinDims = 2;
constexpr int kMaxDims = 7;

/// F in x' = x + F * sum(x), the skew that makes the simplices of a cube as regular as they can be.
SKEWFIELD_PORTABLE float skewFactor(int dims) {
  return (sqrtf(static_cast<float>(dims + 1)) - 1) / static_cast<float>(dims);
}

/// The scale at which a lattice has as many vertices per unit volume as a grid of this resolution.
inline float latticeScale(Lattice lattice, int dims, double resolution) {
  return static_cast<float>(lattice == Lattice::Grid ? resolution : resolution * std::pow(dims + 1, -0.5 / dims));
}

/// The Dims + 1 vertices of the simplex around a point.
template <int Dims>
struct SimplexCell {
  static constexpr int kDims = Dims;
  static constexpr int kVertices = Dims + 1;

  SKEWFIELD_PORTABLE SimplexCell(const float* point, float scale) : scale_(scale) {
    float sum = 0, fraction[Dims];
    for (int axis = 0; axis < Dims; ++axis) sum += point[axis];
    for (int axis = 0; axis < Dims; ++axis) {
      const float skewed = (point[axis] + skewFactor(Dims) * sum) * scale, floored = floorf(skewed);
      origin_[axis] = static_cast<int32_t>(floored);
      fraction[axis] = skewed - floored;
      rank_[axis] = 0;
    }
    // Ranks stand in for a sort: nothing is indexed by data, so a GPU keeps it all in registers.
    for (int a = 0; a < Dims; ++a) {
      for (int b = a + 1; b < Dims; ++b) {
        rank_[a] += fraction[b] > fraction[a] ? 1 : 0;
        rank_[b] += fraction[b] > fraction[a] ? 0 : 1;
      }
    }
    for (int place = 0; place < Dims; ++place) {
      sorted_[place] = 0;
      for (int axis = 0; axis < Dims; ++axis) sorted_[place] += rank_[axis] == place ? fraction[axis] : 0;
    }
  }

  SKEWFIELD_PORTABLE int32_t coordinate(int vertex, int axis) const {
    return origin_[axis] + (rank_[axis] < vertex ? 1 : 0);
  }
  SKEWFIELD_PORTABLE float weight(int vertex) const {
    float above = 1, below = 0;
    for (int place = 0; place < Dims; ++place) {
      above = place == vertex - 1 ? sorted_[place] : above;
      below = place == vertex ? sorted_[place] : below;
    }
    return above - below;
  }
  /// The derivative of a vertex's weight along one axis of the unskewed point.
  SKEWFIELD_PORTABLE float slope(int vertex, int axis) const {
    const int direct = (rank_[axis] == vertex - 1 ? 1 : 0) - (rank_[axis] == vertex ? 1 : 0);
    const int throughSkew = (vertex > 0 ? 1 : 0) - (vertex < Dims ? 1 : 0);
    return scale_ * (static_cast<float>(direct) + skewFactor(Dims) * static_cast<float>(throughSkew));
  }

 private:
  float scale_;
  int32_t origin_[Dims];
  int rank_[Dims];
  float sorted_[Dims];
};

/// The 2^Dims corners of the grid cell around a point. Bit a of a vertex's number steps along axis a.
template <int Dims>
struct GridCell {
  static constexpr int kDims = Dims;
  static constexpr int kVertices = 1 << Dims;

  SKEWFIELD_PORTABLE GridCell(const float* point, float scale) : scale_(scale) {
    for (int axis = 0; axis < Dims; ++axis) {
      const float scaled = point[axis] * scale, floored = floorf(scaled);
      origin_[axis] = static_cast<int32_t>(floored);
      fraction_[axis] = scaled - floored;
    }
  }

  SKEWFIELD_PORTABLE int32_t coordinate(int vertex, int axis) const { return origin_[axis] + (vertex >> axis & 1); }
  SKEWFIELD_PORTABLE float weight(int vertex) const { return weightWithout(vertex, -1); }
  SKEWFIELD_PORTABLE float slope(int vertex, int axis) const {
    return ((vertex >> axis & 1) != 0 ? scale_ : -scale_) * weightWithout(vertex, axis);
  }

 private:
  SKEWFIELD_PORTABLE float weightWithout(int vertex, int skipped) const {
    float product = 1;
    for (int axis = 0; axis < Dims; ++axis) {
      if (axis != skipped) product *= (vertex >> axis & 1) != 0 ? fraction_[axis] : 1 - fraction_[axis];
    }
    return product;
  }

  float scale_;
  int32_t origin_[Dims];
  float fraction_[Dims];
};

template <typename Cell>
SKEWFIELD_PORTABLE uint32_t vertexKey(const Cell& cell, int vertex) {
  uint32_t key = 0;
  for (int axis = 0; axis < Cell::kDims; ++axis)
    key += static_cast<uint32_t>(cell.coordinate(vertex, axis)) * keyStride(axis);
  return key;
}

/// Calls `use(std::type_identity<Cell>{})` with the cell type of a lattice chosen at run time.
template <int Dims = kMinDims, typename Use>
SKEWFIELD_PORTABLE void withCellType(Lattice lattice, int dims, Use&& use) {
  if constexpr (Dims < kMaxDims) {
    if (dims > Dims) return withCellType<Dims + 1>(lattice, dims, use);
  }
  if (lattice == Lattice::Simplex) {
    use(std::type_identity<SimplexCell<Dims>>{});
  } else {
    use(std::type_identity<GridCell<Dims>>{});
  }
}

}  // namespace skewfield
