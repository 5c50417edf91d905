#include "core/spline/packed_splines.hpp"

#include <algorithm>

namespace skewfield {

void PackedLevel::append(uint64_t key, const BlockTerms& terms) {
  Block block{key, 0, static_cast<uint32_t>(values.size())};
  for (size_t index = 0; index < terms.size(); ++index) {
    if (terms[index] == 0) continue;
    block.mask |= uint64_t{1} << index;
    values.push_back(static_cast<int16_t>(std::clamp(terms[index], -INT16_MAX, INT16_MAX)));
  }
  if (block.mask != 0) blocks.push_back(block);
}

const PackedLevel::Block* PackedLevel::find(const Vec3i& at) const {
  if (largest(-at) > 0) return nullptr;
  const uint64_t key = mortonKey(at);
  const auto found = std::ranges::lower_bound(blocks, key, {}, &Block::key);
  return found != blocks.end() && found->key == key ? &*found : nullptr;
}

size_t PackedSplines::termCount() const {
  size_t count = 0;
  for (const PackedLevel& level : levels) count += level.values.size();
  return count;
}

PackedLevel packedLevel(std::span<const SplineTerm> terms) {
  PackedLevel level;
  for (size_t at = 0; at < terms.size();) {
    const uint64_t key = terms[at].key >> 6;
    BlockTerms block{};
    for (; at < terms.size() && terms[at].key >> 6 == key; ++at)
      block[termIndex(fromMortonKey(terms[at].key))] += static_cast<int>(std::lround(terms[at].value / kPackedQuantum));
    level.append(key, block);
  }
  return level;
}

SplineLevel unpackedLevel(const PackedLevel& level) {
  SplineLevel result{.step = kPackedQuantum};
  for (const PackedLevel::Block& block : level.blocks) {
    level.forTermsOf(block, [&](const Vec3i& offset, int value) {
      result.terms.push_back({block.key << 6 | mortonKey(offset), static_cast<float>(value) * kPackedQuantum});
    });
  }
  std::ranges::sort(result.terms, {}, &SplineTerm::key);
  return result;
}

PackedLevel operator+(const PackedLevel& one, const PackedLevel& other) {
  PackedLevel sum;
  size_t inOne = 0, inOther = 0;
  const auto keyAt = [](const PackedLevel& level, size_t at) {
    return at < level.blocks.size() ? level.blocks[at].key : UINT64_MAX;
  };
  for (uint64_t key = 0; (key = std::min(keyAt(one, inOne), keyAt(other, inOther))) != UINT64_MAX;) {
    BlockTerms terms{};
    const auto add = [&](const Vec3i& offset, int value) { terms[termIndex(offset)] += value; };
    if (keyAt(one, inOne) == key) one.forTermsOf(one.blocks[inOne++], add);
    if (keyAt(other, inOther) == key) other.forTermsOf(other.blocks[inOther++], add);
    sum.append(key, terms);
  }
  return sum;
}

}  // namespace skewfield
