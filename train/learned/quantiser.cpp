#include "train/learned/quantiser.hpp"

#include <numeric>

namespace skewfield {
namespace {

/// Leaves room for the steps that a phase and rounding add at the ends.
constexpr int kMostCurveSteps = kMaxSymbols - 4;

/// Covers the rounding of a place, and of a curve's floats.
constexpr double kErrorMargin = 0.999;

/// Where knots fall, as a share of a step. The anchor gets the middle of a step, and so does an origin that has values
/// on both sides. Otherwise the first step starts at the origin, and takes in all that is faint.
double knotOffset(const Curve& curve, const CodeRequest& request) {
  if (!request.anchor && request.knotAtOrigin) return 0;
  if (!request.anchor) return request.range.low < curve.origin && curve.origin < request.range.high ? 0.5 : 0;
  double middle = curve.stepsTo(*request.anchor);
  // Values are in proportion to places within a step, so its middle is a little off the curve.
  for (int round = 0; round < 3; ++round)
    middle +=
        curve.stepsTo(*request.anchor) - curve.stepsTo((curve.valueAt(middle - 0.5) + curve.valueAt(middle + 0.5)) / 2);
  return middle - 0.5 - std::floor(middle - 0.5);
}

double widestStep(const ChannelCode& code) {
  const Curve& curve = code.curve;
  const auto widthOf = [&](int step) {
    return curve.valueAt(step + 1.0 + curve.phase) - curve.valueAt(step + double{curve.phase});
  };
  return std::ldexp(std::max(widthOf(0), widthOf(curve.steps - 1)), -code.rawBits);
}

}  // namespace

int stepOf(const Curve& curve, double value) {
  return static_cast<int>(std::fmin(std::fmax(curve.stepsTo(value) - curve.phase, 0), curve.steps - 1));
}

ChannelCode makeCode(const CodeRequest& request) {
  ChannelCode code{request.shape};
  Curve& curve = code.curve;
  for (; curve.stepsTo(request.range.high) - curve.stepsTo(request.range.low) > kMostCurveSteps; curve.levels /= 2)
    ++code.rawBits;
  const double offset = knotOffset(curve, request);
  curve.phase = static_cast<float>(offset + std::floor(curve.stepsTo(request.range.low) - offset));
  if (curve.valueAt(curve.phase) > request.range.low) curve.phase -= 1;
  curve.steps = std::max(1, static_cast<int>(std::ceil(curve.stepsTo(request.range.high) - curve.phase)));
  if (curve.valueAt(curve.steps + double{curve.phase}) < request.range.high) ++curve.steps;
  code.alphabet = {curve.steps, stepOf(curve, 0)};
  if (code.rawBits > 0) return code;
  const double room = kErrorMargin * request.maxError / widestStep(code) - 0.5;
  code.maxCorrection = static_cast<int>(std::clamp(room, 0.0, request.mostCorrection) * kCorrectionsPerStep);
  if (request.anchor)
    std::tie(code.anchor, code.anchorSymbol) = std::pair(request.anchor, stepOf(curve, *request.anchor));
  return code;
}

double levelsForMaxError(CodeRequest request) {
  if (std::isinf(request.maxError)) return 0;
  // No step of a curve is wider than a line's would be with the same levels, so the search comes up from below.
  request.shape.levels = static_cast<float>(request.shape.extent / (2 * request.maxError));
  for (;;) {
    const double excess = widestStep(makeCode(request)) / (2 * kErrorMargin * request.maxError);
    if (!(excess > 1)) return request.shape.levels;
    request.shape.levels *= static_cast<float>(std::clamp(excess, 1 / kErrorMargin, 1.5));
  }
}

CurveInverse::CurveInverse(const Curve& curve)
    : origin_(curve.origin),
      perExtent_(1 / curve.extent),
      perStep_(curve.levels / curve.extent),
      knots_(curve.knots()) {
  for (size_t step = 0; step + 1 < knots_.size(); ++step)
    inverseWidths_.push_back(knots_[step + 1] > knots_[step] ? kPlacesPerStep / (knots_[step + 1] - knots_[step]) : 0);
  if (curve.power == Curve::kLinear) return;
  constexpr uint32_t kBuckets = 1 << 16;
  constexpr uint32_t kSign = kBuckets / 2;
  const auto rankOf = [](uint32_t bucket) { return bucket >= kSign ? kBuckets - 1 - bucket : bucket + kSign; };
  starts_.resize(kBuckets);
  uint16_t step = 0;
  for (uint32_t rank = 0; rank < kBuckets; ++rank) {
    while (step + 1 < curve.steps && rankOf(bucketOf(knots_[step + 1])) < rank) ++step;
    starts_[rank < kSign ? kBuckets - 1 - rank : rank - kSign] = step;
  }
}

BiasMeter& BiasMeter::operator+=(const BiasMeter& other) {
  for (size_t symbol = 0; symbol < sums_.size(); ++symbol) {
    sums_[symbol] += other.sums_[symbol];
    counts_[symbol] += other.counts_[symbol];
  }
  return *this;
}

void BiasMeter::setBiases(ChannelCode& code) const {
  // A symbol that is rarer than this, at an end of the table, does not earn its byte.
  constexpr int64_t kMinCount = 300;
  code.biases.clear();
  code.firstBiased = 0;
  if (code.maxCorrection == 0) return;
  size_t first = 0, end = std::min(kMaxBiases, counts_.size());
  int64_t window = std::accumulate(counts_.begin(), counts_.begin() + static_cast<ptrdiff_t>(end), int64_t{0}),
          best = window;
  for (size_t next = end; next < counts_.size(); ++next) {
    window += counts_[next] - counts_[next - kMaxBiases];
    if (window > best) best = window, end = next + 1, first = end - kMaxBiases;
  }
  while (first < end && counts_[first] < kMinCount) ++first;
  while (first < end && counts_[end - 1] < kMinCount) --end;
  code.firstBiased = static_cast<int>(first);
  for (size_t symbol = first; symbol < end; ++symbol) {
    const double mean = static_cast<double>(sums_[symbol]) / static_cast<double>(counts_[symbol] + 1) *
                        kCorrectionsPerStep / kPlacesPerStep;
    code.biases.push_back(static_cast<int8_t>(std::clamp<double>(std::rint(mean), INT8_MIN, INT8_MAX)));
  }
}

}  // namespace skewfield
