// The maths is in core/spline. The loops here are laid out so that the compiler turns them into SIMD code.
#include "cpu/queries/spline_kernels.hpp"

#include <algorithm>
#include <array>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/queries/spline_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
namespace lookup = block_lookup;

/// Enough points for the cache misses of one to hide behind the others', and few enough to stay in the first cache.
constexpr size_t kQueries = 32;

struct alignas(64) QueryBatch {
  float x[kQueries], y[kQueries], z[kQueries];
  int32_t i[kQueries], j[kQueries], k[kQueries], entries[kQueries];
  int32_t first[kQueries], strideA[kQueries], strideB[kQueries], strideC[kQueries];
  float a[kQueries], b[kQueries], c[kQueries], scale[kQueries];
};

void lookUp(const int32_t* table, int32_t* indices) {
  const hn::CappedTag<int32_t, kQueries> tag;
  for (size_t at = 0; at < kQueries; at += hn::Lanes(tag))
    hn::Store(hn::GatherIndex(tag, table, hn::Load(tag, indices + at)), tag, indices + at);
}

/// From points in the unit cube.
HWY_INLINE void findSpots(QueryBatch& HWY_RESTRICT batch) {
  for (size_t at = 0; at < kQueries; ++at) {
    const lookup::Spot spot = lookup::spotOf(batch.x[at], batch.y[at], batch.z[at]);
    batch.x[at] = spot.x, batch.y[at] = spot.y, batch.z[at] = spot.z;
    batch.i[at] = spot.i, batch.j[at] = spot.j, batch.k[at] = spot.k;
  }
}

HWY_INLINE void findCells(QueryBatch& HWY_RESTRICT batch) {
  for (size_t at = 0; at < kQueries; ++at) {
    const lookup::Cell cell = lookup::cellOf(
        batch.entries[at], {batch.x[at], batch.y[at], batch.z[at], batch.i[at], batch.j[at], batch.k[at]});
    batch.first[at] = cell.first, batch.scale[at] = cell.scale;
    batch.strideA[at] = cell.strideA, batch.strideB[at] = cell.strideB, batch.strideC[at] = cell.strideC;
    batch.a[at] = cell.a, batch.b[at] = cell.b, batch.c[at] = cell.c;
  }
}

void locate(const BlockTreeView& tree, const float* HWY_RESTRICT points, QueryBatch& HWY_RESTRICT batch) {
  for (size_t at = 0; at < kQueries; ++at)
    batch.x[at] = points[3 * at], batch.y[at] = points[3 * at + 1], batch.z[at] = points[3 * at + 2];
  findSpots(batch);
  for (size_t at = 0; at < kQueries; ++at) batch.entries[at] = lookup::topIndex(batch.i[at], batch.j[at], batch.k[at]);
  lookUp(tree.top, batch.entries);
  for (int descent = 0; descent < tree.descents; ++descent) {
    for (size_t at = 0; at < kQueries; ++at)
      batch.entries[at] = lookup::childIndex(batch.entries[at], batch.i[at], batch.j[at], batch.k[at]);
    lookUp(tree.children, batch.entries);
  }
  findCells(batch);
}

/// Asks for the cache lines of a cell's four planes of vertices.
HWY_INLINE void prefetchCell(const float* corner) {
  constexpr int kPlane = kBlockSpan * kBlockSpan;
  for (const int offset :
       {-kPlane - kBlockSpan - 1, -kPlane + kBlockSpan + 1, -kBlockSpan - 1, kBlockSpan + 1, kPlane - kBlockSpan - 1,
        kPlane + kBlockSpan, kPlane + 2 * kBlockSpan + 2, 2 * kPlane, 2 * kPlane + 2 * kBlockSpan + 2})
    hwy::Prefetch(corner + offset);
}

/// The four by four by four around each cell, along its axes in their order.
using Vertices = float[64][kQueries];

struct alignas(64) Blended {
  float values[kQueries], gradients[3][kQueries];
};

HWY_NOINLINE void blendAll(const QueryBatch& HWY_RESTRICT batch, const Vertices& HWY_RESTRICT vertices,
                           bool withGradients, Blended& HWY_RESTRICT out) {
  const auto blend = [&](size_t at) SKEWFIELD_INLINE_LAMBDA {
    return box_spline::blend(batch.a[at], batch.b[at], batch.c[at],
                             [&](int i, int j, int k) { return vertices[16 * (i + 1) + 4 * (j + 1) + k + 1][at]; });
  };
  if (!withGradients) {
    for (size_t at = 0; at < kQueries; ++at) out.values[at] = blend(at).value;
    return;
  }
  for (size_t at = 0; at < kQueries; ++at) {
    const box_spline::Jet jet = blend(at);
    const lookup::Cell cell{.strideA = batch.strideA[at], .strideB = batch.strideB[at], .scale = batch.scale[at]};
    out.values[at] = jet.value;
    out.gradients[0][at] = lookup::slopeAlong(1, cell, jet);
    out.gradients[1][at] = lookup::slopeAlong(kBlockSpan, cell, jet);
    out.gradients[2][at] = lookup::slopeAlong(kBlockSpan * kBlockSpan, cell, jet);
  }
}

/// `next` is the batch after this one, whose vertices are fetched meanwhile.
void blendBatch(const BlockTreeView& tree, const QueryBatch& HWY_RESTRICT batch, const QueryBatch& next,
                bool withGradients, Blended& out) {
  alignas(64) Vertices vertices;
  const hn::CappedTag<int32_t, kQueries> tag;
  const hn::Rebind<float, decltype(tag)> real;
  for (size_t at = 0; at < kQueries; at += hn::Lanes(tag)) {
    for (size_t lane = 0; lane < hn::Lanes(tag); ++lane) prefetchCell(tree.values + next.first[at + lane]);
    const auto a = hn::Load(tag, batch.strideA + at), b = hn::Load(tag, batch.strideB + at),
               c = hn::Load(tag, batch.strideC + at);
    auto plane = hn::Load(tag, batch.first + at) - a - b - c;
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i, plane = plane + a) {
      auto row = plane;
#pragma GCC unroll 4
      for (int j = 0; j < 4; ++j, row = row + b) {
        auto index = row;
#pragma GCC unroll 4
        for (int k = 0; k < 4; ++k, index = index + c) {
          if (box_spline::isBlended(i - 1, j - 1, k - 1))
            hn::Store(hn::GatherIndex(real, tree.values, index), real, vertices[16 * i + 4 * j + k] + at);
        }
      }
    }
  }
  blendAll(batch, vertices, withGradients, out);
}

/// Where each vertex around a cell goes among the 64 of a blend: by the order of the axes, then by its place in the
/// block less the first one's.
constexpr auto kWindowPlaces = [] {
  constexpr int kStrides[] = {1, kBlockSpan, kBlockSpan * kBlockSpan};
  std::array<uint8_t, size_t{9} * 256> places{};
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) {
      for (int at = 0; at < 64 && a != b; ++at)
        places[(3 * a + b) * 256 + at / 16 * kStrides[a] + at / 4 % 4 * kStrides[b] + at % 4 * kStrides[3 - a - b]] =
            static_cast<uint8_t>(at);
    }
  }
  return places;
}();

/// Gathers the sparse blocks in which points have terms, and blends them a batch at a time. How many blocks a point
/// has, and how many terms a block, cannot be predicted. So each loop takes one step of all that remain, and keeps
/// those that have more without a branch.
class SparseBlends {
 public:
  SparseBlends(const BlockTreeView& tree, const float* points, float* values, float* gradients)
      : tree_(tree), points_(points), values_(values), gradients_(gradients) {}

  /// The batch's own values must have been written, from `first` on.
  void add(const QueryBatch& batch, size_t first, size_t count) {
    alignas(64) int32_t numbers[kQueries];
    for (size_t at = 0; at < kQueries; ++at)
      numbers[at] = lookup::childIndex(batch.entries[at], batch.i[at], batch.j[at], batch.k[at]);
    lookUp(tree_.sparseChildren, numbers);
    uint32_t live[kQueries];
    size_t left = 0;
    for (uint32_t at = 0; at < count; ++at) {
      hwy::Prefetch(tree_.sparse + numbers[at]);
      live[left] = at;
      left += numbers[at] != 0 ? 1 : 0;
    }
    for (int depth = 1; left > 0; ++depth) {
      size_t kept = 0, waiting = waiting_;
      for (size_t turn = 0; turn < left; ++turn) {
        const uint32_t at = live[turn];
        const SparseBlock& block = tree_.sparse[numbers[at]];
        const int level = (batch.entries[at] & lookup::kLevelMask) + depth;
        const auto [terms, child] = lookup::stepInto(block, level, batch.i[at], batch.j[at], batch.k[at]);
        hwy::Prefetch(tree_.sparse + child);
        hwy::Prefetch(tree_.termValues + block.firstTerm);
        hwy::Prefetch(tree_.termPlaces + block.firstTerm);
        blends_[waiting] = {static_cast<uint32_t>(first + at), level, block.firstTerm, terms};
        waiting += terms != 0 ? 1 : 0;
        numbers[at] = child;
        live[kept] = at;
        kept += child != 0 ? 1 : 0;
      }
      left = kept;
      waiting_ = waiting;
      if (waiting_ >= 2 * kQueries) blendOldest();
    }
  }

  void finish() {
    while (waiting_ > 0) blendOldest();
  }

 private:
  struct Blend {
    uint32_t point;
    int32_t level, firstTerm;
    SparseBlock::Terms terms;
  };

  HWY_NOINLINE void blendOldest() {
    const size_t count = std::min(waiting_, kQueries);
    QueryBatch batch;
    uint32_t live[kQueries];
    for (uint32_t at = 0; at < kQueries; ++at) {
      const Blend& blend = blends_[std::min<size_t>(at, count - 1)];
      const float* point = points_ + size_t{3} * blend.point;
      batch.x[at] = point[0], batch.y[at] = point[1], batch.z[at] = point[2];
      batch.entries[at] = blend.level;
      live[at] = at;
    }
    findSpots(batch);
    findCells(batch);
    alignas(64) Vertices vertices;
    const hn::CappedTag<float, kQueries> tag;
#pragma GCC unroll 64
    for (auto& row : vertices) {
      for (size_t at = 0; at < kQueries; at += hn::Lanes(tag)) hn::Store(hn::Zero(tag), tag, row + at);
    }
    alignas(64) int32_t tables[kQueries];
    for (size_t at = 0; at < kQueries; ++at)
      tables[at] = (3 * std::min(batch.strideA[at] / 4, 2) + std::min(batch.strideB[at] / 4, 2)) * 256 +
                   blockIndex(0, 0, 0) - batch.first[at];
    for (size_t left = count, kept = 0; left > 0; left = std::exchange(kept, 0)) {
      for (size_t turn = 0; turn < left; ++turn) {
        const uint32_t at = live[turn];
        Blend& blend = blends_[at];
        const int32_t term = blend.firstTerm + std::countr_zero(blend.terms);
        vertices[kWindowPlaces[tables[at] + tree_.termPlaces[term]]][at] = tree_.termValues[term];
        blend.terms &= blend.terms - 1;
        live[kept] = at;
        kept += blend.terms != 0 ? 1 : 0;
      }
    }
    Blended found;
    blendAll(batch, vertices, gradients_ != nullptr, found);
    for (size_t at = 0; at < count; ++at) {
      const size_t point = blends_[at].point;
      values_[point] += found.values[at];
      for (size_t axis = 0; axis < 3 && gradients_ != nullptr; ++axis)
        gradients_[3 * point + axis] += found.gradients[axis][at];
    }
    std::copy(blends_ + count, blends_ + waiting_, blends_);
    waiting_ -= count;
  }

  /// A batch waits its turn behind another, by when its terms are in the cache.
  Blend blends_[3 * kQueries];
  size_t waiting_ = 0;
  const BlockTreeView& tree_;
  const float* points_;
  float *values_, *gradients_;
};

/// So few points are quicker one at a time than as a batch.
constexpr size_t kMostAlone = 4;

void evaluateSplines(const BlockTreeView& tree, const float* points, size_t count, float* values, float* gradients) {
  if (count <= kMostAlone) {
    for (size_t at = 0; at < count; ++at)
      values[at] = lookup::valueAt<false>(tree, points + 3 * at, gradients == nullptr ? nullptr : gradients + 3 * at);
    return;
  }
  const auto locateFrom = [&](size_t first, QueryBatch& batch) {
    if (first + kQueries <= count) return locate(tree, points + 3 * first, batch);
    float last[3 * kQueries] = {};
    std::copy(points + 3 * first, points + 3 * count, last);
    locate(tree, last, batch);
  };
  QueryBatch batches[2];
  SparseBlends sparse(tree, points, values, gradients);
  locateFrom(0, batches[0]);
  for (size_t first = 0, turn = 0; first < count; first += kQueries, turn = 1 - turn) {
    const bool more = first + kQueries < count;
    if (more) locateFrom(first + kQueries, batches[1 - turn]);
    Blended found;
    blendBatch(tree, batches[turn], batches[more ? 1 - turn : turn], gradients != nullptr, found);
    const size_t size = std::min(kQueries, count - first);
    std::copy_n(found.values, size, values + first);
    for (size_t at = 0; at < size && gradients != nullptr; ++at) {
      for (size_t axis = 0; axis < 3; ++axis) gradients[3 * (first + at) + axis] = found.gradients[axis][at];
    }
    sparse.add(batches[turn], first, size);
  }
  sparse.finish();
}

}  // namespace

SplineKernel targetSplineKernel() { return evaluateSplines; }

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skewfield::cpu {

HWY_EXPORT(targetSplineKernel);

SplineKernel bestSplineKernel() { return HWY_DYNAMIC_DISPATCH(targetSplineKernel)(); }

}  // namespace skewfield::cpu
#endif
