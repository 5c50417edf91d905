// Gathers the vertices around a few points at a time into windows, which the compiler then blends with SIMD code.
#include <utility>

#include "core/spline/node_lookup.hpp"
#include "cpu/queries/spline_kernels.hpp"

namespace skewfield::cpu {
namespace {

using node_lookup::cornerAt;
using Around = NodeTableView::Around;

/// Points that are blended together, so that the compiler can use SIMD code. More would slow a lone query.
constexpr size_t kNodeLanes = 8;
/// A window has the four vertices each way around a cell, with the axes in the order that box_spline::blend wants.
constexpr int kWindowVertices = 64;

/// The terms of a block from this offset on along an axis.
uint64_t termsFrom(int axis, int offset) {
  constexpr uint64_t kRepeats[] = {0x1111111111111111, 0x0001000100010001, 1};
  const int unit = 1 << 2 * axis;
  const uint64_t whole = ~uint64_t{0} >> (64 - 4 * unit);
  return (whole << offset * unit & whole) * kRepeats[axis];
}

struct NodeBatch {
  struct Tier {
    alignas(64) float windows[kWindowVertices][kNodeLanes], a[kNodeLanes], b[kNodeLanes], c[kNodeLanes];
    alignas(64) float values[kNodeLanes], slopes[3][kNodeLanes];
    Vec3i strides[kNodeLanes];  ///< for each axis, 16, 4 or 1: how far apart its vertices are in a window

    void place(size_t lane, Vec3f fraction) {
      const Vec3i ranks = node_lookup::sortFractions(fraction);
      a[lane] = fraction.x, b[lane] = fraction.y, c[lane] = fraction.z;
      strides[lane] = {16 >> 2 * ranks.x, 16 >> 2 * ranks.y, 16 >> 2 * ranks.z};
    }

    template <bool WithSlopes>
    void blend() {
      for (size_t lane = 0; lane < kNodeLanes; ++lane) {
        const box_spline::Jet jet =
            box_spline::blend(a[lane], b[lane], c[lane], [&](int i, int j, int k) SKEWFIELD_INLINE_LAMBDA {
              return windows[16 * (i + 1) + 4 * (j + 1) + k + 1][lane];
            });
        values[lane] = jet.value;
        if constexpr (WithSlopes) slopes[2][lane] = jet.a, slopes[1][lane] = jet.b, slopes[0][lane] = jet.c;
      }
    }

    Vec3f slope(size_t lane) const {
      const auto along = [&](int stride) { return slopes[std::countr_zero(static_cast<unsigned>(stride)) / 2][lane]; };
      return {along(strides[lane].x), along(strides[lane].y), along(strides[lane].z)};
    }
  };

  Tier collapsed, finest;
  size_t points[kNodeLanes];
};

/// `cell` counts from the live node's first. The window must be clear.
void gatherFinest(const NodeTableView& table, const Around& around, const Vec3i& cell, const Vec3i& strides,
                  float* window) {
  const Vec3i low = cell + Vec3i::all(kBlockCells - 1), inside{low.x & 3, low.y & 3, low.z & 3};
  const uint64_t fromX = termsFrom(0, inside.x), fromY = termsFrom(1, inside.y), fromZ = termsFrom(2, inside.z);
  const Vec3i firstBlock{low.x >> 2, low.y >> 2, low.z >> 2};
#pragma GCC unroll 8
  for (int corner = 0; corner < 8; ++corner) {
    const Vec3i way = cubeCorner(corner), block = firstBlock + way;
    const uint32_t held = table.nodes[around[cornerAt(block, 1)]].blocks[cornerAt(block, 0)];
    const uint64_t mask = table.masks[held];
    uint64_t bits = mask & (way.x > 0 ? ~fromX : fromX) & (way.y > 0 ? ~fromY : fromY) & (way.z > 0 ? ~fromZ : fromZ);
    for (; bits != 0; bits &= bits - 1) {
      const int index = std::countr_zero(bits), before = std::popcount(mask & ((uint64_t{1} << index) - 1));
      window[kNodeLanes * dot(way * kBlockCells + termOffset(index) - inside, strides)] =
          table.finest[table.firsts[held] + before];
    }
  }
}

void gather(const NodeTableView& table, const Around& around, const Vec3d& place, NodeBatch& batch, size_t lane) {
  const Vec3i whole = place.as<int>(), fine{whole.x & 7, whole.y & 7, whole.z & 7}, coarse = fine / 2;
  batch.finest.place(lane, (place - whole.as<double>()).as<float>());
  gatherFinest(table, around, fine, batch.finest.strides[lane], &batch.finest.windows[0][lane]);

  batch.collapsed.place(lane, (place / 2 - (whole / 2).as<double>()).as<float>());
  // By the axis's rank and the step along it: its share of the node's corner, above that of the place in the node.
  int codes[3][4];
#pragma GCC unroll 3
  for (int axis = 0; axis < 3; ++axis) {
    int* own = codes[std::countr_zero(static_cast<unsigned>(batch.collapsed.strides[lane][axis])) / 2];
    for (int step = 0; step < 4; ++step) {
      const int vertex = coarse[axis] + step;
      own[step] = (vertex >> 2) << (6 + axis) | (vertex & 3) << 2 * axis;
    }
  }
  const int16_t* sources[8];
  for (int corner = 0; corner < 8; ++corner) sources[corner] = table.nodes[around[corner]].collapsed.data();
#pragma GCC unroll 64
  for (int vertex = 0; vertex < kWindowVertices; ++vertex) {
    const int i = vertex >> 4, j = vertex >> 2 & 3, k = vertex & 3;
    if (!box_spline::isBlended(i - 1, j - 1, k - 1)) continue;
    const int code = codes[2][i] | codes[1][j] | codes[0][k];
    batch.collapsed.windows[vertex][lane] = sources[code >> 6][code & 63];
  }
}

}  // namespace

void evaluateNodes(const NodeTableView& table, std::span<const Vec3d> places, std::span<float> values,
                   std::span<Vec3f> slopes) {
  std::ranges::fill(values, 0.0F);
  std::ranges::fill(slopes, Vec3f{});
  NodeBatch batch{};
  size_t lanes = 0;
  uint32_t latestKey = node_lookup::kNoKey;
  const Around* around = nullptr;
  const auto flush = [&] {
    for (NodeBatch::Tier* tier : {&batch.collapsed, &batch.finest})
      slopes.empty() ? tier->blend<false>() : tier->blend<true>();
    for (size_t lane = 0; lane < lanes; ++lane) {
      values[batch.points[lane]] = (batch.collapsed.values[lane] + batch.finest.values[lane]) * kPackedQuantum;
      if (!slopes.empty())
        slopes[batch.points[lane]] = (batch.collapsed.slope(lane) / 2 + batch.finest.slope(lane)) * kPackedQuantum;
    }
    std::fill_n(batch.finest.windows[0], kWindowVertices * kNodeLanes, 0.0F);
    lanes = 0;
  };
  for (size_t at = 0; at < places.size(); ++at) {
    const Vec3d& place = places[at];
    const uint32_t key = node_lookup::keyAt(place);
    if (std::exchange(latestKey, key) != key) around = node_lookup::liveAt(table, key);
    if (around == nullptr) continue;
    gather(table, *around, place, batch, lanes);
    batch.points[lanes] = at;
    if (++lanes == kNodeLanes) flush();
  }
  if (lanes > 0) flush();
}

}  // namespace skewfield::cpu
