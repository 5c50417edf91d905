#include "core/lattice/sparse_index.hpp"

#include <algorithm>
#include <span>

#include "core/base/error.hpp"
#include "core/base/key_map.hpp"

namespace skewfield {
namespace {

constexpr size_t kKeysPerBucket = 4;
constexpr uint32_t kPilotsTried = 1 << 16;
constexpr int kAttempts = 4;

using Bucket = std::span<const uint32_t>;

/// Largest first, because large buckets are the hardest to place in a crowded table.
std::vector<Bucket> splitIntoBuckets(const std::vector<uint32_t>& sortedKeys, uint32_t shift) {
  std::vector<Bucket> buckets;
  for (size_t begin = 0, end = 0; begin < sortedKeys.size(); begin = end) {
    while (end < sortedKeys.size() && sortedKeys[end] >> shift == sortedKeys[begin] >> shift) ++end;
    buckets.emplace_back(&sortedKeys[begin], end - begin);
  }
  std::stable_sort(buckets.begin(), buckets.end(), [](Bucket a, Bucket b) { return a.size() > b.size(); });
  return buckets;
}

/// Takes a free slot for every key of the bucket, or none.
bool claimSlots(Bucket bucket, uint32_t pilot, const SlotFinder& finder, std::vector<uint8_t>& taken) {
  for (size_t claimed = 0; claimed < bucket.size(); ++claimed) {
    uint8_t& slot = taken[finder.piloted(bucket[claimed], pilot)];
    if (slot != 0) {
      for (const uint32_t key : bucket.first(claimed)) taken[finder.piloted(key, pilot)] = 0;
      return false;
    }
    slot = 1;
  }
  return true;
}

}  // namespace

SparseIndex::SparseIndex(const std::vector<Vertex>& vertices) {
  std::vector<uint32_t> keys;
  KeyMap<bool> seen(vertices.size());
  for (const Vertex& vertex : vertices) {
    if (std::exchange(seen[keyOf(vertex)], true)) continue;
    vertices_.push_back(vertex);
    keys.push_back(keyOf(vertex));
  }
  std::sort(keys.begin(), keys.end());

  while ((kKeysPerBucket << (32 - shift_)) < keys.size()) --shift_;
  size_t slots = keys.size() + keys.size() / 8 + 8;
  for (int attempt = 0; attempt < kAttempts; ++attempt, --shift_, slots += slots / 2) {
    pilots_.assign(size_t{1} << (32 - shift_), 0);
    // An unused slot holds a key whose own slot is elsewhere, so it never matches.
    keys_.assign(slots, keys.at(0));
    if (placeAll(keys)) return;
  }
  throw Error("the vertices of a level cannot be indexed");
}

bool SparseIndex::placeAll(const std::vector<uint32_t>& sortedKeys) {
  const SlotFinder slots = finder();
  std::vector<uint8_t> taken(keys_.size());
  for (const Bucket bucket : splitIntoBuckets(sortedKeys, shift_)) {
    uint32_t tried = 0;
    while (!claimSlots(bucket, mixKey(tried), slots, taken)) {
      if (++tried == kPilotsTried) return false;
    }
    pilots_[bucket[0] >> shift_] = mixKey(tried);
    for (const uint32_t key : bucket) keys_[slots.piloted(key, mixKey(tried))] = key;
  }
  return true;
}

}  // namespace skewfield
