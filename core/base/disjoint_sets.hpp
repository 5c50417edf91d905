#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

namespace skewfield {

/// Union-find, with path halving.
class DisjointSets {
 public:
  explicit DisjointSets(size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  /// The item that stands for this one's set.
  uint32_t find(uint32_t item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }
  /// The item that stood for `other` then stands for both.
  void unite(uint32_t one, uint32_t other) { parents_[find(one)] = find(other); }

 private:
  std::vector<uint32_t> parents_;
};

}  // namespace skewfield
