#pragma once

#include <cstdint>
#include <vector>

#include "codec/entropy/context_mixer.hpp"
#include "core/base/key_map.hpp"
#include "core/lattice/sparse_index.hpp"

namespace skewfield {

/// A sparse level as a file holds it: the vertices that are not all zero, and their features in whole steps.
struct CodedLevel {
  int features = 1;
  int depth = 1;       ///< coordinates are at least 0 and below 2^depth
  int64_t weight = 1;  ///< proportional to the level's step
  size_t count = 0;
  std::vector<Vertex> vertices;  ///< in the order of `comesBefore`
  std::vector<int32_t> values;   ///< `features` per vertex
};

/// Codes a field's levels, coarse to fine: an octree of each one's vertices, then the values. The contexts come
/// from neighbours and from the sum of the coarser levels, which knows where the surface is and how it bends.
/// They predict best if each level has twice the scale of the last, but any levels can be coded.
class LevelCodec {
 public:
  LevelCodec(BitCoder& coder, int dims) : coder_(coder), dims_(dims) {}

  /// When decoding, fills in the vertices and values.
  void code(CodedLevel& level);

 private:
  struct Node {
    Vertex at;
    size_t begin, end;  ///< when encoding, its vertices
  };
  struct History {
    int64_t weight;
    std::vector<KeyMap<int32_t>> nodes;  ///< by height in the octree; the leaves hold their first feature
    KeyMap<int64_t> sums;                ///< remembers `sumAt`
  };
  /// What is known about a place before it is coded, in steps of its level.
  struct Surroundings {
    uint32_t neighbours = 0, diagonals = 0;
    int64_t neighbourSum = 0, neighbourSize = 0;
    int64_t coarseSum = 0, bend = 0, parentSum = 0, parentSize = 0;
  };

  std::vector<Node> codeChildren(CodedLevel& level, const std::vector<Node>& parents, int height);
  Surroundings surroundings(const Vertex& at, int height);
  int32_t codeValues(CodedLevel& level, size_t index, const Surroundings& around);
  int64_t sumAt(size_t level, const Vertex& at);
  int64_t sumBelow(size_t level, const Vertex& at);
  Vertex halved(const Vertex& at, int bias, int oddStep = 0) const;

  BitCoder& coder_;
  int dims_;
  std::vector<History> levels_;
  ContextMixer<6> occupancy_{6};
  IntegerMixer<5> values_;
};

}  // namespace skewfield
