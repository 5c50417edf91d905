#include "core/lattice/sparse_index.hpp"

#include <algorithm>
#include <span>

#include "core/base/error.hpp"
#include "core/base/parallel_sort.hpp"
#include "core/lattice/perfect_hash.hpp"

namespace skewfield {
namespace {

constexpr size_t kRunsPerTask = 8192;

/// For each vertex, its place on the line that joins all the runs, above its index. They are sorted, with no place
/// twice.
std::vector<uint64_t> placesOf(const std::vector<Vertex>& vertices) {
  std::vector<uint64_t> places = parallelMap(vertices.size(), [&](size_t at) {
    const uint32_t key = keyOf(vertices[at]);
    return uint64_t{runKeyOf(key) | key % kRunLength} << 32 | at;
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
  parallelResize(vertices_, slots);
  parallelRuns(found.size(), kRunsPerTask, [&](size_t begin, size_t end) {
    for (const Found& each : std::span(found).subspan(begin, end - begin)) {
      const uint32_t own = runs[each.run].slots;
      for (int at = 0; at < std::popcount(own % (1U << kRunLength)); ++at)
        vertices_[(own >> kRunLength) + at] = vertices[static_cast<uint32_t>(places[each.begin + at])];
    }
  });

  if (!placeAll(runs)) throw Error("the vertices of a level cannot be indexed");
}

bool SparseIndex::placeAll(const std::vector<SparseRun>& sortedRuns) {
  std::vector<uint32_t> keys(sortedRuns.size());
  std::ranges::transform(sortedRuns, keys.begin(), &SparseRun::key);
  std::optional<PerfectHash> hash = PerfectHash::of(keys);
  if (!hash) return false;
  runs_.resize(hash->places);
  for (const SparseRun& run : sortedRuns) runs_[hash->placeOf(run.key)] = run;
  shift_ = hash->shift;
  pilots_ = std::move(hash->pilots);
  return true;
}

}  // namespace skewfield
