#include "core/spline/node_table.hpp"

#include <utility>

#include "core/spline/block_lookup.hpp"
#include "core/spline/block_sums.hpp"

namespace skewfield {
namespace {

/// Points that are blended together, so that the compiler can use SIMD code. More would slow a lone query.
constexpr size_t kNodeLanes = 8;
/// A window has the four vertices each way around a cell, with the axes in the order that box_spline::blend wants.
constexpr int kWindowVertices = 64;

constexpr int kNodeBits = 10;

uint32_t nodeKey(const Vec3i& node) {
  return static_cast<uint32_t>((node.z - kFirstNode) << 2 * kNodeBits | (node.y - kFirstNode) << kNodeBits |
                               (node.x - kFirstNode));
}

/// Where a key is among rising ones, if it is there. It has no branch, which scattered points would mispredict.
uint32_t rankOfKey(std::span<const uint32_t> keys, uint32_t key) {
  size_t first = 0;
  for (size_t left = keys.size(); left > 1; left -= left / 2) first += keys[first + left / 2] <= key ? left / 2 : 0;
  return static_cast<uint32_t>(first);
}

/// Which of a 2 by 2 by 2 cube, from each coordinate's bit at this place.
int cornerAt(const Vec3i& at, int bit) { return (at.x >> bit & 1) | (at.y >> bit & 1) << 1 | (at.z >> bit & 1) << 2; }

/// The terms of a block from this offset on along an axis.
uint64_t termsFrom(int axis, int offset) {
  constexpr uint64_t kRepeats[] = {0x1111111111111111, 0x0001000100010001, 1};
  const int unit = 1 << 2 * axis;
  const uint64_t whole = ~uint64_t{0} >> (64 - 4 * unit);
  return (whole << offset * unit & whole) * kRepeats[axis];
}

}  // namespace

struct NodeTable::Batch {
  struct Tier {
    alignas(64) float windows[kWindowVertices][kNodeLanes], a[kNodeLanes], b[kNodeLanes], c[kNodeLanes];
    alignas(64) float values[kNodeLanes], slopes[3][kNodeLanes];
    Vec3i strides[kNodeLanes];  ///< for each axis, 16, 4 or 1: how far apart its vertices are in a window

    void place(size_t lane, Vec3f fraction) {
      Vec3i axes{0, 1, 2};
      block_lookup::order(fraction.x, fraction.y, axes.x, axes.y);
      block_lookup::order(fraction.y, fraction.z, axes.y, axes.z);
      block_lookup::order(fraction.x, fraction.y, axes.x, axes.y);
      a[lane] = fraction.x, b[lane] = fraction.y, c[lane] = fraction.z;
      const auto strideOf = [&](int axis) { return 1 + (axes.x == axis ? 15 : 0) + (axes.y == axis ? 3 : 0); };
      strides[lane] = {strideOf(0), strideOf(1), strideOf(2)};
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

NodeTable::NodeTable(const PackedSplines& field) : liveKeys_(field.liveNodes.size()), arounds_(liveKeys_.size()) {
  std::ranges::transform(field.liveNodes, liveKeys_.begin(), [](uint64_t key) { return nodeKey(fromMortonKey(key)); });
  std::ranges::sort(liveKeys_);
  std::vector<uint32_t> keys = liveKeys_;
  for (const uint32_t stride : {1, 1 << kNodeBits, 1 << 2 * kNodeBits}) {
    for (size_t at = 0, count = keys.size(); at < count; ++at) keys.push_back(keys[at] + stride);
    std::ranges::sort(keys);
    keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  }
  nodes_.resize(keys.size());

  BlockSums sums(field);
  for (const uint64_t key : field.liveNodes) {
    const Vec3i node = fromMortonKey(key);
    Around& around = arounds_[rankOfKey(liveKeys_, nodeKey(node))];
    for (int corner = 0; corner < 8; ++corner) around[corner] = rankOfKey(keys, nodeKey(node + cubeCorner(corner)));
    const BlockSums::Values& values = sums.upTo(kNodeLevel, key);
    for (int at = 0; at < kBlockValues; ++at) {
      const Vec3i vertex = blockVertex(at);
      nodes_[around[cornerAt(vertex, 2)]].collapsed[termIndex(vertex)] =
          static_cast<int16_t>((values[at] + (1 << (kSumSpareBits - 1))) >> kSumSpareBits);
    }
  }

  const PackedLevel& finest = field.levels[kFinestSplineLevel];
  finest_ = finest.values;
  masks_.resize(finest.blocks.size() + 1);
  firsts_.resize(masks_.size());
  for (uint32_t index = 1; index < masks_.size(); ++index) {
    const PackedLevel::Block& block = finest.blocks[index - 1];
    masks_[index] = block.mask;
    firsts_[index] = block.first;
    const Vec3i shifted = fromMortonKey(block.key) + Vec3i::all(1), node = shifted / 2;
    if (largest(node) > kFirstNode + kNodesAcross || largest(-node) > -kFirstNode) continue;
    const uint32_t found = rankOfKey(keys, nodeKey(node));
    if (keys.empty() || keys[found] != nodeKey(node)) continue;
    nodes_[found].blocks[cornerAt(shifted, 0)] = index;
  }
}

Vec3i NodeTable::liveNode(size_t index) const {
  constexpr int kMask = (1 << kNodeBits) - 1;
  const auto key = static_cast<int>(liveKeys_[index]);
  return Vec3i{key & kMask, key >> kNodeBits & kMask, key >> 2 * kNodeBits} + Vec3i::all(kFirstNode);
}

const NodeTable::Around* NodeTable::liveAt(uint32_t key) const {
  const uint32_t index = rankOfKey(liveKeys_, key);
  return !liveKeys_.empty() && liveKeys_[index] == key ? &arounds_[index] : nullptr;
}

/// `cell` counts from the live node's first. The window must be clear.
void NodeTable::gatherFinest(const Around& around, const Vec3i& cell, const Vec3i& strides, float* window) const {
  const Vec3i low = cell + Vec3i::all(kBlockCells - 1), inside{low.x & 3, low.y & 3, low.z & 3};
  const uint64_t fromX = termsFrom(0, inside.x), fromY = termsFrom(1, inside.y), fromZ = termsFrom(2, inside.z);
  const Vec3i firstBlock{low.x >> 2, low.y >> 2, low.z >> 2};
#pragma GCC unroll 8
  for (int corner = 0; corner < 8; ++corner) {
    const Vec3i way = cubeCorner(corner), block = firstBlock + way;
    const uint32_t held = nodes_[around[cornerAt(block, 1)]].blocks[cornerAt(block, 0)];
    const uint64_t mask = masks_[held];
    uint64_t bits = mask & (way.x > 0 ? ~fromX : fromX) & (way.y > 0 ? ~fromY : fromY) & (way.z > 0 ? ~fromZ : fromZ);
    for (; bits != 0; bits &= bits - 1) {
      const int index = std::countr_zero(bits), before = std::popcount(mask & ((uint64_t{1} << index) - 1));
      window[kNodeLanes * dot(way * kBlockCells + termOffset(index) - inside, strides)] =
          finest_[firsts_[held] + before];
    }
  }
}

void NodeTable::evaluate(std::span<const Vec3d> places, std::span<float> values, std::span<Vec3f> slopes) const {
  constexpr double kFirst = 8 * kFirstNode, kEnd = 8 * (kFirstNode + kNodesAcross);
  std::ranges::fill(values, 0.0F);
  std::ranges::fill(slopes, Vec3f{});
  Batch batch{};
  size_t lanes = 0;
  uint32_t latestKey = UINT32_MAX;
  const Around* around = nullptr;
  const auto flush = [&] {
    for (Batch::Tier* tier : {&batch.collapsed, &batch.finest})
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
    const auto within = [&](double coordinate) { return coordinate >= kFirst && coordinate < kEnd; };
    if (!within(place.x) || !within(place.y) || !within(place.z)) continue;
    const uint32_t key = nodeKey(place.as<int>() / 8);
    if (std::exchange(latestKey, key) != key) around = liveAt(key);
    if (around == nullptr) continue;
    gather(*around, place, batch, lanes);
    batch.points[lanes] = at;
    if (++lanes == kNodeLanes) flush();
  }
  if (lanes > 0) flush();
}

void NodeTable::gather(const Around& around, const Vec3d& place, Batch& batch, size_t lane) const {
  const Vec3i whole = place.as<int>(), fine{whole.x & 7, whole.y & 7, whole.z & 7}, coarse = fine / 2;
  batch.finest.place(lane, (place - whole.as<double>()).as<float>());
  gatherFinest(around, fine, batch.finest.strides[lane], &batch.finest.windows[0][lane]);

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
  for (int corner = 0; corner < 8; ++corner) sources[corner] = nodes_[around[corner]].collapsed.data();
#pragma GCC unroll 64
  for (int vertex = 0; vertex < kWindowVertices; ++vertex) {
    const int i = vertex >> 4, j = vertex >> 2 & 3, k = vertex & 3;
    if (!box_spline::isBlended(i - 1, j - 1, k - 1)) continue;
    const int code = codes[2][i] | codes[1][j] | codes[0][k];
    batch.collapsed.windows[vertex][lane] = sources[code >> 6][code & 63];
  }
}

void NodeTable::forCoefficientsOver(float least, size_t index,
                                    const std::function<void(const Vec3i&, float)>& use) const {
  const Around& around = arounds_[index];
  std::array<float, kBlockValues> collapsed, refined;
  for (int at = 0; at < kBlockValues; ++at)
    collapsed[at] = nodes_[around[cornerAt(blockVertex(at), 2)]].collapsed[termIndex(blockVertex(at))];
  for (int octant = 0; octant < 8; ++octant) {
    refineBlock(collapsed.data(), octant, refined.data());
    const Vec3i way = cubeCorner(octant);
    for (int at = 0; at < kBlockValues; ++at) {
      // The lower child along an axis has already given the three vertices that the two share.
      if (largest(way * 3 - blockVertex(at)) > 0) continue;
      const Vec3i vertex = way * kBlockCells + blockVertex(at) - Vec3i::all(1), held = vertex + Vec3i::all(kBlockCells);
      const uint32_t block = nodes_[around[cornerAt(held, 3)]].blocks[cornerAt(held, 2)];
      const uint64_t mask = masks_[block], bit = uint64_t{1} << termIndex(held);
      float value = refined[at];
      if ((mask & bit) != 0) value += finest_[firsts_[block] + std::popcount(mask & (bit - 1))];
      if (value * kPackedQuantum > least) use(liveNode(index) * 8 + vertex, value * kPackedQuantum);
    }
  }
}

}  // namespace skewfield
