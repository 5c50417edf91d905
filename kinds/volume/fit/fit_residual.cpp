#include "kinds/volume/fit/fit_residual.hpp"

#include <Eigen/Cholesky>

#include "codec/residual/step_search.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

/// In steps. What a field leaves over is mostly near zero, so there a wider one pays.
constexpr double kDeadZone = 0.03, kDeadZoneOverAField = 0.09;
/// A class needs this many voxels to pay for its weights.
constexpr size_t kMinVoxels = 1500, kVoxelsStudied = 150000;
/// Weights are fitted to decoded neighbours, which depend on the weights, so the two take turns.
constexpr int kLearningRounds = 3;

/// Least squares for one class's predictor.
struct Regression {
  using Vector = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, Residual::kTaps, 1>;

  explicit Regression(int taps) : products(Eigen::MatrixXd::Zero(taps, taps)), moments(Vector::Zero(taps)) {}

  Eigen::MatrixXd products;  ///< the lower triangle
  Vector moments;
  size_t count = 0;

  void add(const Residual::Weights& taps, double wanted) {
    const Vector row = Eigen::Map<const Eigen::VectorXi>(taps.data(), moments.size()).cast<double>();
    for (Eigen::Index tap = 0; tap < row.size(); ++tap)
      products.col(tap).tail(row.size() - tap) += row[tap] * row.tail(row.size() - tap);
    moments += wanted * row;
    ++count;
  }

  Residual::Weights solve() {
    products.diagonal().array() +=
        static_cast<double>(count) + 1e-9 * products.trace() / static_cast<double>(moments.size());
    const Vector solution = products.llt().solve(moments);
    Residual::Weights weights{};
    Residual::kPredictor.roundWeights({solution.data(), static_cast<size_t>(solution.size())}, weights.data());
    return weights;
  }
};

/// The worst error allowed before decoding rounds it, in the channel's units.
double errorBoundOf(const ResidualFit& fit, double worst) {
  // A field's values differ a little between devices, and so does single precision's rounding.
  constexpr double kFieldDrift = 5e-4, kSumDrift = 3e-7;
  const ChannelScale& scale = fit.target->scale;
  const double rounding = scale.type.roundingError(std::max(-scale.range.low, scale.range.high));
  // The true value is one that the type holds, so rounding at most doubles an error.
  return std::max(worst - rounding, worst / 2) / scale.span - (fit.base.empty() ? kSumDrift : kFieldDrift);
}

/// If `learn`, the weights are then refitted to the neighbours as decoded, and the ticks are out of date.
void quantise(ResidualFit& fit, double step, double worst, bool learn) {
  const ChannelTarget& target = *fit.target;
  Residual& residual = fit.residual;
  const double errorBound = errorBoundOf(fit, worst),
               ownStep = std::clamp(std::min(step / target.scale.span, 2 * errorBound), kFinestStep, 16.0);
  const DeadZoneQuantiser quantiser(ownStep, errorBound, fit.base.empty() ? kDeadZone : kDeadZoneOverAField);
  residual.tick = static_cast<float>(ownStep / Residual::kTicksPerStep);
  const auto ticksOf = [&](float value) { return static_cast<int32_t>(std::lround(value / residual.tick)); };
  if (fit.base.empty()) {
    residual.low = ticksOf(target.scale.toChannel(target.scale.range.low));
    residual.high = ticksOf(target.scale.toChannel(target.scale.range.high));
    std::ranges::transform(target.tagValues, residual.tagTicks.begin(), ticksOf);
  }
  residual.ticks.resize(target.values.size());
  if (fit.previous != nullptr) {
    residual.temporal = true;
    residual.gain = static_cast<int32_t>(
        std::min<double>(Residual::kMaxTicks, std::ldexp(fit.previous->tick / residual.tick, Residual::kGainBits)));
    residual.sizes.resize(target.values.size());
  }

  const auto baseAt = [&](size_t index) { return fit.base.empty() ? 0 : fit.base[index]; };
  std::vector<Regression> regressions(learn ? Residual::kClasses : 0, Regression(residual.tapCount()));
  const size_t stride = target.values.size() / kVoxelsStudied | 1;
  const auto correct = [&](size_t index, const Prediction& prediction) {
    const double wanted = (double{target.values[index]} - baseAt(index)) / residual.tick;
    if (learn && index % stride == 0) regressions[prediction.predictor].add(prediction.taps, wanted);
    return quantiser((wanted - prediction.ticks) / Residual::kTicksPerStep);
  };
  walkResidual(*target.layout, residual, fit.previous, correct, [&](size_t index, int32_t ticks, uint8_t size) {
    residual.ticks[index] = ticks;
    if (residual.temporal) residual.sizes[index] = size;
  });
  for (size_t index = 0; index < regressions.size(); ++index) {
    Regression& regression = regressions[index];
    residual.weights[index] = regression.count * stride >= kMinVoxels / (residual.temporal ? 2 : 1) &&
                                      regression.count > size_t{8} * residual.tapCount()
                                  ? std::optional(regression.solve())
                                  : std::nullopt;
  }
  fit.error = target.errorOf(
      [&](size_t index) { return baseAt(index) + static_cast<float>(residual.ticks[index]) * residual.tick; });
}

}  // namespace

void fitResiduals(std::span<ResidualFit> fits, const ChannelError& allowed) {
  double count = 0, largestStep = 0;
  for (const ResidualFit& fit : fits) {
    count += static_cast<double>(fit.target->values.size());
    largestStep = std::max(largestStep, std::min(2 * allowed.worst, 4 * fit.target->scale.span));
  }
  const auto load = [&](double step, bool learn) {
    parallelFor(fits.size(), [&](size_t index) { quantise(fits[index], step, allowed.worst, learn); });
    double squares = 0;
    for (const ResidualFit& fit : fits) squares += fit.error.squares;
    return squares / allowed.squares;
  };
  const StepSearch search{
      .finest = 0, .coarsest = largestStep, .closeEnough = 0.985, .resolution = 1.002, .minFactor = 0.25, .rounds = 24};
  // Rounding to a step leaves a mean squared error of step² / 12, and the dead zone adds a little.
  double step = std::min(largestStep, std::sqrt(10 * allowed.squares / count));
  for (int round = 0; round < kLearningRounds; ++round) step = search.next(step, load(step, true));
  const auto found = search.run(step, [&](double tried, int /*round*/) { return load(tried, false); });
  if (!found.wasLastTried) load(found.step, false);
}

}  // namespace skewfield
