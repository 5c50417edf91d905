#pragma once

#include <deque>
#include <string>

#include "codec/field/level_walk.hpp"

namespace skewfield {

/// Codes a field's levels, coarse to fine.
class LevelCodec {
 public:
  /// With `regions`, a large level is cut into regions that are coded in parallel, each in a stream of its own. An
  /// encoder adds those at the back, and a decoder takes them from the front.
  LevelCodec(BitCoder& coder, int dims, std::deque<std::string>* regions = nullptr)
      : coder_(coder), dims_(dims), streams_(regions) {}

  /// When decoding, fills in the vertices and values.
  void code(CodedLevel& level);

 private:
  struct Region;

  std::vector<Region> cut(const CodedLevel& level, std::span<const LevelWalk::Node> nodes);
  void codeRegions(CodedLevel& level, std::span<const LevelWalk::Node> nodes);
  void mergeRegions();

  BitCoder& coder_;
  int dims_;
  std::deque<std::string>* streams_;
  std::vector<LevelTree> trees_;
  std::vector<LevelTree> unmerged_;  ///< of the latest level's regions, which only a later level needs as one
  std::vector<KeyMap<int64_t>> sums_;
  LevelModels models_;
};

}  // namespace skewfield
