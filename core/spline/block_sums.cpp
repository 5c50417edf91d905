#include "core/spline/block_sums.hpp"

namespace skewfield {

BlockSums::Values BlockSums::before(int level, uint64_t key) {
  Values values{};
  if (level > 0) refineBlock(upTo(level - 1, key >> 3).data(), static_cast<int>(key & 7), values.data());
  return values;
}

const BlockSums::Values& BlockSums::upTo(int level, uint64_t key) {
  // What 16 bits of quanta hold, which is also too little for refineBlock to overflow.
  constexpr int32_t kLargestSum = INT16_MAX << kSumSpareBits;
  Values& sums = sums_[level];
  if (keys_[level] == key) return sums;
  sums = before(level, key);
  field_.levels[level].forTermsAround(fromMortonKey(key), -1, kBlockSpan - 2, [&](const Vec3i& at, int value) {
    int32_t& sum = sums[blockIndex(at.x, at.y, at.z)];
    sum = std::clamp(sum + value * (1 << kSumSpareBits), -kLargestSum, kLargestSum);
  });
  keys_[level] = key;
  return sums;
}

}  // namespace skewfield
