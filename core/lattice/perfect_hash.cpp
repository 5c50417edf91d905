#include "core/lattice/perfect_hash.hpp"

#include <algorithm>

#include "core/base/parallel_sort.hpp"

namespace skewfield {
namespace {

constexpr size_t kKeysPerBucket = 4;
constexpr uint32_t kPilotsTried = 1 << 16;
constexpr int kAttempts = 4;

using Bucket = std::span<const uint32_t>;

/// Largest first, because large buckets are the hardest to place in a crowded table.
std::vector<Bucket> splitIntoBuckets(std::span<const uint32_t> keys, uint32_t shift) {
  std::vector<std::vector<Bucket>> bySize;
  for (size_t begin = 0, end = 0; begin < keys.size(); begin = end) {
    while (end < keys.size() && keys[end] >> shift == keys[begin] >> shift) ++end;
    bySize.resize(std::max(bySize.size(), end - begin));
    bySize[end - begin - 1].push_back(keys.subspan(begin, end - begin));
  }
  std::ranges::reverse(bySize);
  return joined(bySize);
}

/// Takes a free place for every key of the bucket, or none.
bool claimPlaces(Bucket bucket, uint32_t pilot, const PerfectHash& hash, std::vector<uint8_t>& taken) {
  for (size_t claimed = 0; claimed < bucket.size(); ++claimed) {
    uint8_t& place = taken[hash.placeWith(bucket[claimed], pilot)];
    if (place != 0) {
      for (const uint32_t key : bucket.first(claimed)) taken[hash.placeWith(key, pilot)] = 0;
      return false;
    }
    place = 1;
  }
  return true;
}

bool findPilots(std::span<const uint32_t> keys, PerfectHash& hash) {
  hash.pilots.assign(size_t{1} << (32 - hash.shift), 0);
  std::vector<uint8_t> taken(hash.places);
  for (const Bucket bucket : splitIntoBuckets(keys, hash.shift)) {
    uint32_t tried = 0;
    while (!claimPlaces(bucket, mixKey(tried), hash, taken)) {
      if (++tried == kPilotsTried) return false;
    }
    hash.pilots[bucket[0] >> hash.shift] = mixKey(tried);
  }
  return true;
}

}  // namespace

std::optional<PerfectHash> PerfectHash::of(std::span<const uint32_t> keys) {
  PerfectHash hash{static_cast<uint32_t>(keys.size() + keys.size() / 8 + 8)};
  while ((kKeysPerBucket << (32 - hash.shift)) < keys.size()) --hash.shift;
  for (int attempt = 0; attempt < kAttempts; ++attempt, --hash.shift, hash.places += hash.places / 2) {
    if (findPilots(keys, hash)) return hash;
  }
  return std::nullopt;
}

}  // namespace skewfield
