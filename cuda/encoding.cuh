#pragma once
// Table look-ups and their adjoint. Each lane has a sample, and the warps share out the levels.

#include "cuda/tile.cuh"

namespace skewfield::cuda {

/// A sample's position. Lanes past the end of the batch have a null `first` and read no table.
struct PointView {
  const float* first;
  size_t stride;
};

/// Calls `use(cell, level)` for this warp's levels.
template <typename Use>
__device__ __forceinline__ void forOwnLevels(const FieldView& field, PointView point, Use use) {
  if (point.first == nullptr || field.levelCount == 0) return;
  withCellType(field.lattice, field.dims, [&](auto type) {
    using Cell = typename decltype(type)::type;
    float position[Cell::kDims];
    for (int axis = 0; axis < Cell::kDims; ++axis) position[axis] = point.first[axis * point.stride];
    for (int index = warpIndex(); index < field.levelCount; index += kWarps) {
      use(Cell(position, field.levels[index].scale), field.levels[index]);
    }
  });
}

/// Calls `use(vertex, parameter, feature)` for each feature of each vertex that the level has.
template <typename Cell, typename Use>
__device__ __forceinline__ void forEntries(const Cell& cell, const LevelView& level, Use use) {
  // Unrolled, the look-ups of a cell overlap; the largest grid cells would only bloat the code.
  [[maybe_unused]] constexpr int kUnrolled = Cell::kVertices <= 8 ? Cell::kVertices : 1;
#pragma unroll kUnrolled
  for (int vertex = 0; vertex < Cell::kVertices; ++vertex) {
    const uint32_t slot = level.finder(vertexKey(cell, vertex));
#pragma unroll
    for (int feature = 0; feature < kMaxFeatures; ++feature) {
      if (feature < level.features && slot < level.finder.slots)
        use(vertex, level.table + size_t{slot} * level.features + feature, feature);
    }
  }
}

__device__ __forceinline__ void encodeTile(const FieldView& field, PointView point, const Tile& tile) {
  // Padding meets zero weights, but zero times a leftover NaN is not zero.
  const LayerView& first = field.layers[0];
  for (int row = (point.first != nullptr ? first.layer.inputs : 0) + warpIndex(); row < first.inputs; row += kWarps) {
    tile.set(row, laneIndex(), 0);
  }
  // A perceptron has no levels, and takes the coordinates as they are.
  for (int row = warpIndex(); row < field.dims && field.levelCount == 0 && point.first != nullptr; row += kWarps) {
    tile.set(row, laneIndex(), point.first[row * point.stride]);
  }
  forOwnLevels(field, point, [&](const auto& cell, const LevelView& level) {
    float sums[kMaxFeatures] = {};
    forEntries(cell, level, [&](int vertex, size_t parameter, int feature) {
      sums[feature] += cell.weight(vertex) * field.parameters[parameter];
    });
#pragma unroll
    for (int feature = 0; feature < kMaxFeatures; ++feature) {
      if (feature < level.features) tile.set(level.firstFeature + feature, laneIndex(), sums[feature]);
    }
  });
  __syncthreads();
}

/// Adds the features' derivatives, times `scale`, to the tables' gradients.
__device__ __forceinline__ void scatterTile(const FieldView& field, PointView point, const Tile& tile, float scale,
                                            float* gradients) {
  forOwnLevels(field, point, [&](const auto& cell, const LevelView& level) {
    forEntries(cell, level, [&](int vertex, size_t parameter, int feature) {
      atomicAdd(gradients + parameter,
                scale * cell.weight(vertex) * tile.get(level.firstFeature + feature, laneIndex()));
    });
  });
  __syncthreads();
}

/// Carries the features' derivatives, times `scale`, back to the sample's position.
__device__ __forceinline__ void writePointGradient(const FieldView& field, PointView point, const Tile& tile,
                                                   float scale, float* gradient) {
  static_assert(kMaxDims * kLanes <= kStagingFloats);
  float sums[kMaxDims] = {};
  forOwnLevels(field, point, [&](const auto& cell, const LevelView& level) {
    using Cell = std::remove_cvref_t<decltype(cell)>;
    forEntries(cell, level, [&](int vertex, size_t parameter, int feature) {
      const float pull = field.parameters[parameter] * tile.get(level.firstFeature + feature, laneIndex());
#pragma unroll
      for (int axis = 0; axis < Cell::kDims; ++axis) sums[axis] += pull * cell.slope(vertex, axis);
    });
  });
#pragma unroll
  for (int axis = 0; axis < kMaxDims; ++axis) tile.stagingOf(warpIndex())[axis * kLanes + laneIndex()] = sums[axis];
  __syncthreads();
  for (int axis = warpIndex(); axis < field.dims && point.first != nullptr; axis += kWarps) {
    float total = 0;
    for (int warp = 0; warp < kWarps; ++warp) total += tile.stagingOf(warp)[axis * kLanes + laneIndex()];
    gradient[axis] = scale * total;
  }
}

}  // namespace skewfield::cuda
