#include "core/lattice/sparse_index.hpp"

#include <algorithm>
#include <span>

#include "core/base/error.hpp"
#include "core/base/parallel_sort.hpp"

namespace skewfield {
namespace {

constexpr size_t kKeysPerBucket = 4;
constexpr uint32_t kPilotsTried = 1 << 16;
constexpr int kAttempts = 4;
constexpr size_t kRunsPerTask = 8192;

using Bucket = std::span<const SparseRun>;

/// Largest first, because large buckets are the hardest to place in a crowded table.
std::vector<Bucket> splitIntoBuckets(const std::vector<SparseRun>& sorted, uint32_t shift) {
  std::vector<std::vector<Bucket>> bySize;
  for (size_t begin = 0, end = 0; begin < sorted.size(); begin = end) {
    while (end < sorted.size() && sorted[end].key >> shift == sorted[begin].key >> shift) ++end;
    bySize.resize(std::max(bySize.size(), end - begin));
    bySize[end - begin - 1].emplace_back(&sorted[begin], end - begin);
  }
  std::ranges::reverse(bySize);
  return joined(bySize);
}

/// Takes a free place for every run of the bucket, or none.
bool claimPlaces(Bucket bucket, uint32_t pilot, const SlotFinder& finder, std::vector<uint8_t>& taken) {
  for (size_t claimed = 0; claimed < bucket.size(); ++claimed) {
    uint8_t& place = taken[finder.piloted(bucket[claimed].key, pilot)];
    if (place != 0) {
      for (const SparseRun& run : bucket.first(claimed)) taken[finder.piloted(run.key, pilot)] = 0;
      return false;
    }
    place = 1;
  }
  return true;
}

/// For each vertex, its place on the line that joins all the runs, above its index. They are sorted, with no place
/// twice.
std::vector<uint64_t> placesOf(const std::vector<Vertex>& vertices) {
  std::vector<uint64_t> places(vertices.size());
  parallelRuns(places.size(), kRunsPerTask, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const uint32_t key = keyOf(vertices[at]);
      places[at] = uint64_t{runKeyOf(key) | key % kRunLength} << 32 | at;
    }
  });
  parallelSort(places);
  const auto samePlace = [](uint64_t a, uint64_t b) { return a >> 32 == b >> 32; };
  places.erase(std::unique(places.begin(), places.end(), samePlace), places.end());
  return places;
}

}  // namespace

bool comesBefore(const Vertex& a, const Vertex& b) {
  int decisive = 0;
  uint32_t highest = 0;
  for (int axis = 0; axis < kMaxSparseDims; ++axis) {
    const uint32_t differing = a[axis] ^ b[axis];
    // Unless its highest bit is below the highest so far.
    if (differing >= highest || differing >= (differing ^ highest)) decisive = axis, highest = differing;
  }
  return static_cast<uint32_t>(a[decisive]) < static_cast<uint32_t>(b[decisive]);
}

SparseIndex::SparseIndex(const std::vector<Vertex>& vertices) {
  if (vertices.size() > kMostVertices) throw Error("a level may have {} vertices at most", kMostVertices);
  const std::vector<uint64_t> places = placesOf(vertices);
  struct Found {
    Vertex first;
    uint32_t run, begin;
  };
  std::vector<SparseRun> runs;
  std::vector<Found> found;
  for (uint32_t at = 0; at < places.size(); ++at) {
    const auto place = static_cast<uint32_t>(places[at] >> 32);
    if (runs.empty() || runs.back().key != place - place % kRunLength) {
      found.push_back({vertices[static_cast<uint32_t>(places[at])], static_cast<uint32_t>(runs.size()), at});
      runs.push_back({place - place % kRunLength});
    }
    runs.back().slots |= 1U << place % kRunLength;
  }
  parallelSort(found, [](const Found& a, const Found& b) { return comesBefore(a.first, b.first); });
  uint32_t slots = 0;
  for (const Found& each : found) {
    SparseRun& run = runs[each.run];
    run.slots |= std::exchange(slots, slots + std::popcount(run.slots)) << kRunLength;
  }
  vertices_.resize(slots);
  parallelRuns(found.size(), kRunsPerTask, [&](size_t begin, size_t end) {
    for (const Found& each : std::span(found).subspan(begin, end - begin)) {
      const uint32_t own = runs[each.run].slots;
      for (int at = 0; at < std::popcount(own % (1U << kRunLength)); ++at)
        vertices_[(own >> kRunLength) + at] = vertices[static_cast<uint32_t>(places[each.begin + at])];
    }
  });

  while ((kKeysPerBucket << (32 - shift_)) < runs.size()) --shift_;
  size_t room = runs.size() + runs.size() / 8 + 8;
  for (int attempt = 0; attempt < kAttempts; ++attempt, --shift_, room += room / 2) {
    pilots_.assign(size_t{1} << (32 - shift_), 0);
    runs_.assign(room, {});
    if (placeAll(runs)) return;
  }
  throw Error("the vertices of a level cannot be indexed");
}

bool SparseIndex::placeAll(const std::vector<SparseRun>& sortedRuns) {
  const SlotFinder places = finder();
  std::vector<uint8_t> taken(runs_.size());
  for (const Bucket bucket : splitIntoBuckets(sortedRuns, shift_)) {
    uint32_t tried = 0;
    while (!claimPlaces(bucket, mixKey(tried), places, taken)) {
      if (++tried == kPilotsTried) return false;
    }
    pilots_[bucket[0].key >> shift_] = mixKey(tried);
    for (const SparseRun& run : bucket) runs_[places.piloted(run.key, mixKey(tried))] = run;
  }
  return true;
}

}  // namespace skewfield
