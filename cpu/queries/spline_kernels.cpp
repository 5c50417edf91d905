// The maths is in core/spline. The loops here are laid out so that the compiler turns them into SIMD code.
#include "cpu/queries/spline_kernels.hpp"

#include <algorithm>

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

void locate(const BlockTreeView& tree, const float* HWY_RESTRICT points, QueryBatch& HWY_RESTRICT batch) {
  for (size_t at = 0; at < kQueries; ++at) {
    const lookup::Spot spot = lookup::spotOf(points[3 * at], points[3 * at + 1], points[3 * at + 2]);
    batch.x[at] = spot.x, batch.y[at] = spot.y, batch.z[at] = spot.z;
    batch.i[at] = spot.i, batch.j[at] = spot.j, batch.k[at] = spot.k;
    batch.entries[at] = lookup::topIndex(spot.i, spot.j, spot.k);
  }
  lookUp(tree.top, batch.entries);
  for (int descent = 0; descent < tree.descents; ++descent) {
    for (size_t at = 0; at < kQueries; ++at)
      batch.entries[at] = lookup::childIndex(batch.entries[at], batch.i[at], batch.j[at], batch.k[at]);
    lookUp(tree.children, batch.entries);
  }
  for (size_t at = 0; at < kQueries; ++at) {
    const lookup::Cell cell = lookup::cellOf(
        batch.entries[at], {batch.x[at], batch.y[at], batch.z[at], batch.i[at], batch.j[at], batch.k[at]});
    batch.first[at] = cell.first, batch.scale[at] = cell.scale;
    batch.strideA[at] = cell.strideA, batch.strideB[at] = cell.strideB, batch.strideC[at] = cell.strideC;
    batch.a[at] = cell.a, batch.b[at] = cell.b, batch.c[at] = cell.c;
  }
}

/// Asks for the cache lines of a cell's four planes of vertices.
HWY_INLINE void prefetchCell(const float* corner) {
  constexpr int kPlane = kBlockSpan * kBlockSpan;
  for (const int offset :
       {-kPlane - kBlockSpan - 1, -kPlane + kBlockSpan + 1, -kBlockSpan - 1, kBlockSpan + 1, kPlane - kBlockSpan - 1,
        kPlane + kBlockSpan, kPlane + 2 * kBlockSpan + 2, 2 * kPlane, 2 * kPlane + 2 * kBlockSpan + 2})
    hwy::Prefetch(corner + offset);
}

/// `next` is the batch after this one, whose vertices are fetched meanwhile.
void blendBatch(const BlockTreeView& tree, const QueryBatch& HWY_RESTRICT batch, const QueryBatch& next,
                float* HWY_RESTRICT values, float* HWY_RESTRICT gradients) {
  alignas(64) float vertices[4][4][4][kQueries];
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
            hn::Store(hn::GatherIndex(real, tree.values, index), real, vertices[i][j][k] + at);
        }
      }
    }
  }
  const auto blend = [&](size_t at) SKEWFIELD_INLINE_LAMBDA {
    return box_spline::blend(batch.a[at], batch.b[at], batch.c[at],
                             [&](int i, int j, int k) { return vertices[i + 1][j + 1][k + 1][at]; });
  };
  if (gradients == nullptr) {
    for (size_t at = 0; at < kQueries; ++at) values[at] = blend(at).value;
    return;
  }
  // The compiler gives up on the loop if it also has to interleave the results.
  alignas(64) float slopes[3][kQueries];
  for (size_t at = 0; at < kQueries; ++at) {
    const box_spline::Jet jet = blend(at);
    values[at] = jet.value;
    slopes[0][at] = jet.a, slopes[1][at] = jet.b, slopes[2][at] = jet.c;
  }
  for (size_t at = 0; at < kQueries; ++at) {
    const box_spline::Jet jet{0, slopes[0][at], slopes[1][at], slopes[2][at]};
    const lookup::Cell cell{.strideA = batch.strideA[at], .strideB = batch.strideB[at], .scale = batch.scale[at]};
    gradients[3 * at] = lookup::slopeAlong(1, cell, jet);
    gradients[3 * at + 1] = lookup::slopeAlong(kBlockSpan, cell, jet);
    gradients[3 * at + 2] = lookup::slopeAlong(kBlockSpan * kBlockSpan, cell, jet);
  }
}

/// One point takes about a quarter of the time of a batch.
constexpr size_t kMostAlone = 4;

void evaluateSplines(const BlockTreeView& tree, const float* points, size_t count, float* values, float* gradients) {
  const size_t whole = count / kQueries * kQueries;
  QueryBatch batches[2];
  if (whole > 0) locate(tree, points, batches[0]);
  for (size_t first = 0, turn = 0; first < whole; first += kQueries, turn = 1 - turn) {
    const bool more = first + kQueries < whole;
    if (more) locate(tree, points + 3 * (first + kQueries), batches[1 - turn]);
    blendBatch(tree, batches[turn], batches[more ? 1 - turn : turn], values + first,
               gradients == nullptr ? nullptr : gradients + 3 * first);
  }
  if (count - whole <= kMostAlone) {
    for (size_t at = whole; at < count; ++at)
      values[at] = lookup::valueAt(tree, points + 3 * at, gradients == nullptr ? nullptr : gradients + 3 * at);
    return;
  }
  float lastPoints[3 * kQueries] = {}, lastValues[kQueries], lastGradients[3 * kQueries];
  std::copy(points + 3 * whole, points + 3 * count, lastPoints);
  evaluateSplines(tree, lastPoints, kQueries, lastValues, gradients == nullptr ? nullptr : lastGradients);
  std::copy_n(lastValues, count - whole, values + whole);
  if (gradients != nullptr) std::copy_n(lastGradients, 3 * (count - whole), gradients + 3 * whole);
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
