// The maths is in core/spline. The loops here are laid out so that the compiler turns them into SIMD code.
#include "cpu/training/spline_kernels.hpp"

#include <algorithm>
#include <cstring>

#include "core/spline/box_spline.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/training/spline_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// A column's samples lie in many short ranges. They are packed together first, so that no SIMD lane is idle.
class ColumnSums {
 public:
  ColumnSums(const Columns::Column& column, float scale, std::vector<float>& basis)
      : column_(column), scale_(scale), basis_(basis) {}

  void add(const SplineSamples& samples, SampleRange range) {
    for (uint32_t from = range.begin; from < range.end; from += kWidth) {
      std::memcpy(x_ + packed_, &samples.x[from], sizeof(float) * kWidth);
      std::memcpy(y_ + packed_, &samples.y[from], sizeof(float) * kWidth);
      std::memcpy(z_ + packed_, &samples.z[from], sizeof(float) * kWidth);
      std::memcpy(weights_ + packed_, &samples.weights[from], sizeof(float) * kWidth);
      // The residuals past the range are another group's, which its thread may be writing.
      const uint32_t taken = std::min(kWidth, range.end - from);
      for (uint32_t lane = 0; lane < kWidth; ++lane)
        residuals_[packed_ + lane] = samples.residuals[from + std::min(lane, taken - 1)];
      packed_ += taken;
      if (packed_ >= kRoom) flush();
    }
  }

  void flush() {
    const size_t count = (packed_ + kWidth - 1) / kWidth * kWidth;
    if (basis_.size() < done_ + count + kWidth) basis_.resize(2 * (done_ + count + kWidth));
    for (float* plane : {x_, y_, z_, weights_, residuals_}) std::fill_n(plane + packed_, kWidth, 0);
    float* HWY_RESTRICT basis = basis_.data() + done_;
    const float scale = scale_, x = column_.x, y = column_.y, z = column_.z;
    for (size_t at = 0; at < count; ++at)
      basis[at] = box_spline::weight(x_[at] * scale - x, y_[at] * scale - y, z_[at] * scale - z);
    const hn::CappedTag<float, kWidth> tag;
    auto pulls = hn::Zero(tag), stiffnesses = hn::Zero(tag);
    for (size_t at = 0; at < count; at += hn::Lanes(tag)) {
      const auto own = hn::LoadU(tag, basis + at), weighted = own * hn::Load(tag, weights_ + at);
      pulls = hn::MulAdd(weighted, hn::Load(tag, residuals_ + at), pulls);
      stiffnesses = hn::MulAdd(weighted, own, stiffnesses);
    }
    pull += hn::GetLane(hn::SumOfLanes(tag, pulls));
    stiffness += hn::GetLane(hn::SumOfLanes(tag, stiffnesses));
    done_ += packed_;
    packed_ = 0;
  }

  float pull = 0, stiffness = 0;

 private:
  static constexpr uint32_t kWidth = 8;   ///< Samples that are copied at once.
  static constexpr uint32_t kRoom = 256;  ///< Samples in a batch, which stays in the first-level cache.
  static constexpr uint32_t kSize = kRoom + 2 * kWidth;
  static_assert(kWidth <= kSamplePadding);

  const Columns::Column& column_;
  float scale_;
  std::vector<float>& basis_;
  size_t packed_ = 0, done_ = 0;
  alignas(64) float x_[kSize], y_[kSize], z_[kSize], weights_[kSize], residuals_[kSize];
};

PullAndStiffness sum(const Columns::Column& column, float cellsPerUnit, std::span<const SampleRange> ranges,
                     const SplineSamples& samples, std::vector<float>& basis) {
  ColumnSums sums(column, cellsPerUnit, basis);
  for (const SampleRange& range : ranges) sums.add(samples, range);
  sums.flush();
  return {sums.pull, sums.stiffness};
}

void subtract(std::span<const SampleRange> ranges, const float* HWY_RESTRICT basis, float change,
              float* HWY_RESTRICT residuals) {
  for (const SampleRange& range : ranges) {
    for (size_t sample = range.begin; sample < range.end; ++sample) residuals[sample] -= change * *basis++;
  }
}

void sweep(const Columns& columns, size_t begin, size_t end, const TermRule& rule, SplineSamples& samples,
           TermState* states) {
  thread_local std::vector<float> basis;
  for (size_t at = begin; at < end; ++at) {
    if (isPassedOver(rule, states[at])) continue;
    const Columns::Column& column = columns.columns[at];
    const auto ranges = std::span(columns.ranges).subspan(column.firstRange, column.endRange - column.firstRange);
    const auto [pull, stiffness] = sum(column, columns.cellsPerUnit, ranges, samples, basis);
    const float before = states[at].value;
    states[at] = updatedTerm(rule, before, pull, stiffness);
    if (states[at].value != before) subtract(ranges, basis.data(), states[at].value - before, samples.residuals.data());
  }
}

}  // namespace

const SolverKernels* targetSolverKernels() {
  static const SolverKernels kernels{sweep, sum, subtract};
  return &kernels;
}

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skewfield::cpu {

HWY_EXPORT(targetSolverKernels);

const SolverKernels& bestSolverKernels() { return *HWY_DYNAMIC_DISPATCH(targetSolverKernels)(); }

}  // namespace skewfield::cpu
#endif
