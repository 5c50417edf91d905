#pragma once

#include <array>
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

/// A set of vertices with a slot each, found without probing (after Pibiri and Trani, "PTHash", 2021).
class SparseIndex {
 public:
  /// Of several vertices with one key, the first stands for all. There must be at least one vertex.
  explicit SparseIndex(const std::vector<Vertex>& vertices);

  SlotFinder finder() const { return {static_cast<uint32_t>(keys_.size()), shift_, pilots_.data(), keys_.data()}; }
  const std::vector<Vertex>& vertices() const { return vertices_; }
  const std::vector<uint32_t>& pilots() const { return pilots_; }
  const std::vector<uint32_t>& keys() const { return keys_; }

 private:
  bool placeAll(const std::vector<uint32_t>& sortedKeys);

  std::vector<Vertex> vertices_;
  std::vector<uint32_t> pilots_;
  std::vector<uint32_t> keys_;
  uint32_t shift_ = 31;
};

}  // namespace skewfield
