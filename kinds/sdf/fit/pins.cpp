#include "kinds/sdf/fit/pins.hpp"

#include "kinds/sdf/fit/point_values.hpp"

namespace skewfield {
namespace {

/// The points at which the error is checked.
constexpr size_t kCheckedPoints = 40000;
/// A bound needs many more to hold between them.
constexpr size_t kCheckedPointsForBound = 600000;
/// The crossings at which thin parts are checked.
constexpr size_t kCheckedCrossings = 200000;
constexpr size_t kMostPinsPerRound = 20000;
/// Without a bound, errors over this many mean errors are pinned.
constexpr float kPinnedErrors = 20;
/// Those over this many are faults.
constexpr float kFaultyErrors = 70;
/// With a bound, errors over this share of it are pinned.
constexpr float kPinnedShare = 0.7F;
/// Those over this share are faults, which leaves room for the points between those that are checked.
constexpr float kFaultyShare = 0.88F;
/// Twice the bits that a pin's tolerated error costs.
constexpr float kFirstPrice = 20;
/// That grows by this factor each round, since what is still wrong needs more.
constexpr float kPriceGrowth = 1.8F;
/// A pin that is any heavier bends the field around it more than it mends.
constexpr float kHighestPrice = 120;
/// The report excuses what is thinner than so many errors. The fit excuses less, to be safe.
constexpr float kStricter = 0.7F;
/// The depth that a pin in a wall or a gap asks for, in thicknesses.
constexpr float kPinnedDepth = 0.2F;

}  // namespace

Pins::Pins(const Shape& shape, float maxError, uint64_t seed)
    : maxError_(maxError),
      meter_(shape, maxError > 0 ? kCheckedPointsForBound : kCheckedPoints, seed + 2),
      thinParts_(shape, kCheckedCrossings, seed + 3),
      price_(kFirstPrice) {}

double Pins::addFor(const Evaluator& evaluator, const SplineField& field, float meanError) {
  const auto bounded = [&](float errors, float share) {
    return std::min(errors * meanError, maxError_ > 0 ? std::max(share * maxError_, meanError) : 1);
  };
  const float tolerated = bounded(kPinnedErrors, kPinnedShare);
  const std::vector<Deviation> deviations = meter_.measure(evaluator, peaksOf(field), tolerated);
  for (const auto& [position, error, distance] :
       std::span(deviations).first(std::min(deviations.size(), kMostPinsPerRound))) {
    const float tolerance = std::max(tolerated, std::abs(distance) / 2);
    if (error > tolerated) pins_.push_back({position, distance, price_ / (tolerance * tolerance)});
  }
  double fault = deviations.front().error / bounded(kFaultyErrors, kFaultyShare);

  const std::vector<ThinParts::Core> lost = thinParts_.lostBy(evaluator);
  for (size_t at = 0; at < lost.size(); at += lost.size() / kMostPinsPerRound + 1) {
    const float depth = kPinnedDepth * lost[at].across, tolerance = std::max(std::abs(depth), meanError);
    pins_.push_back({lost[at].position, depth, price_ / (tolerance * tolerance)});
  }
  // The report checks other points, so a loss counts here at half of what would count there.
  std::vector<ThinParts::Core> doubled = lost;
  doubled.insert(doubled.end(), lost.begin(), lost.end());
  for (const float side : {-1.0F, 1.0F}) {
    if (const auto loss = thinParts_.seriousLoss(doubled, side, kStricter * meanError))
      fault = std::max(fault, 1.1 + 100 * loss->share);
  }
  price_ = std::min(price_ * kPriceGrowth, kHighestPrice);
  return fault;
}

void Pins::appendTo(std::vector<WeightedResidual>& samples, const Evaluator& field) const {
  const std::vector<float> values = PointValues(field, positionsOf(pins_), false).values;
  for (size_t at = 0; at < pins_.size(); ++at)
    samples.push_back({pins_[at].position, pins_[at].target - values[at], pins_[at].weight});
}

}  // namespace skewfield
