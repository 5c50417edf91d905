#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/lattice/hashing.hpp"

namespace skewfield {

constexpr int kMaxSparseDims = 4;

/// Lattice coordinates, with zeros on the axes that a field does not have.
using Vertex = std::array<int32_t, kMaxSparseDims>;

inline uint32_t keyOf(const Vertex& vertex) {
  uint32_t key = 0;
  for (int axis = 0; axis < kMaxSparseDims; ++axis) key += static_cast<uint32_t>(vertex[axis]) * keyStride(axis);
  return key;
}

template <typename Cell>
Vertex vertexOf(const Cell& cell, int vertex) {
  Vertex result{};
  for (int axis = 0; axis < Cell::kDims; ++axis) result[axis] = cell.coordinate(vertex, axis);
  return result;
}

/// The order in which an octree's leaves are met, with axis 0 changing fastest among siblings.
bool comesBefore(const Vertex& a, const Vertex& b);

/// A set of vertices with a slot each, found without probing (after Pibiri and Trani, "PTHash", 2021). Vertices that
/// are near in space have slots that are near, so a cell's share their cache lines.
class SparseIndex {
 public:
  static constexpr size_t kMostVertices = size_t{1} << (32 - kRunLength);

  /// Of several vertices with one key, the first stands for all. There must be at least one vertex.
  explicit SparseIndex(const std::vector<Vertex>& vertices);

  SlotFinder finder() const {
    return {static_cast<uint32_t>(vertices_.size()), shift_, pilots_.data(), runs_.data(),
            static_cast<uint32_t>(runs_.size())};
  }
  /// In the order of their slots.
  const std::vector<Vertex>& vertices() const { return vertices_; }
  const std::vector<uint32_t>& pilots() const { return pilots_; }
  const std::vector<SparseRun>& runs() const { return runs_; }

 private:
  bool placeAll(const std::vector<SparseRun>& sortedRuns);

  std::vector<Vertex> vertices_;
  std::vector<uint32_t> pilots_;
  std::vector<SparseRun> runs_;
  uint32_t shift_ = 31;
};

}  // namespace skewfield
