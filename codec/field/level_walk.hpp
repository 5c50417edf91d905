#pragma once

#include <cstdint>
#include <span>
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

/// The nodes of a level's octree that have been coded.
struct LevelTree {
  int64_t weight;
  std::vector<KeyMap<int32_t>> nodes;  ///< by height; the leaves hold their first feature
};

/// What a coder has learned so far.
struct LevelModels {
  ContextMixer<6> occupancy{6};
  IntegerMixer<5> values;
};

/// Codes the octree of a level's vertices, or some branches of it, and the values at its leaves. The contexts come
/// from neighbours and from the sum of the coarser levels, which knows where the surface is and how it bends.
/// They predict best if each level has twice the scale of the last, but any levels can be coded.
class LevelWalk {
 public:
  struct Node {
    Vertex at;
    size_t begin, end;  ///< when encoding, its vertices
  };

  /// `sums` remembers the sums of the coarser levels, and has a map for each. Nodes are added to `tree`.
  LevelWalk(BitCoder& coder, LevelModels& models, int dims, std::span<const LevelTree> coarser,
            std::span<KeyMap<int64_t>> sums, LevelTree& tree)
      : coder_(coder), models_(models), dims_(dims), coarser_(coarser), sums_(sums), tree_(tree) {}

  /// From some nodes at the height `from`, which has those of `around` in all, to their descendants at `to`. If that
  /// is 0, a decoder fills in the level's vertices and values.
  std::vector<Node> descend(CodedLevel& level, std::vector<Node> nodes, const KeyMap<int32_t>& around, int from,
                            int to);

 private:
  /// What is known about a place before it is coded, in steps of its level.
  struct Surroundings {
    uint32_t neighbours = 0, diagonals = 0;
    int64_t neighbourSum = 0, neighbourSize = 0;
    int64_t coarseSum = 0, bend = 0, parentSum = 0, parentSize = 0;
  };

  std::vector<Node> codeChildren(CodedLevel& level, std::span<const Node> parents, const KeyMap<int32_t>& above,
                                 int height);
  Surroundings surroundings(const Vertex& at, int height);
  int32_t codeValues(CodedLevel& level, size_t index, const Surroundings& around);
  int64_t sumAt(size_t level, const Vertex& at);
  int64_t sumBelow(size_t level, const Vertex& at);
  Vertex halved(const Vertex& at, int bias, int oddStep = 0) const;

  BitCoder& coder_;
  LevelModels& models_;
  int dims_;
  std::span<const LevelTree> coarser_;
  std::span<KeyMap<int64_t>> sums_;
  LevelTree& tree_;
};

}  // namespace skewfield
