#include "kinds/image/fit/fit_tile.hpp"

#include <Eigen/Cholesky>

#include "codec/residual/step_search.hpp"
#include "kinds/image/fit/image_task.hpp"
#include "kinds/image/model/image_file.hpp"

namespace skewfield {
namespace {

constexpr int kTaps = PlaneResidual::kTaps, kTicksPerStep = 16;
/// A field's values differ a little between devices; this is in units of the peak.
constexpr double kFieldDrift = 5e-4;
constexpr double kSafety = 0.997, kDeadZone = 0.08;
constexpr size_t kMinPixelsForAField = 4096;

/// Least squares on a share of the pixels. `noise` is the variance that rounding will add to each neighbour.
PlaneResidual::Taps learnWeights(const Planes& planes, size_t channel, bool useEarlier, double noise) {
  using Vector = Eigen::Vector<double, kTaps>;
  Eigen::Matrix<double, kTaps, kTaps> products = Eigen::Matrix<double, kTaps, kTaps>::Zero();
  Vector moments = Vector::Zero();
  const std::vector<float>& own = planes.channels[channel];
  for (size_t index = 0; index < own.size(); index += own.size() / 20000 | 1) {
    const auto taps =
        tapsAt(own.data(), useEarlier ? planes.channels[channel - 1].data() : nullptr,
               static_cast<int>(index % planes.width), static_cast<int>(index / planes.width), planes.width);
    const Vector row = Eigen::Map<const Eigen::Vector<float, kTaps>>(taps.data()).cast<double>();
    products.noalias() += row * row.transpose();
    products.diagonal().array() += noise;
    moments += own[index] * row;
  }
  const Vector solution = products.ldlt().solve(moments);
  PlaneResidual::Taps weights{};
  PlaneResidual::kPredictor.roundWeights({solution.data(), kTaps}, weights.data());
  return weights;
}

/// Fills in the steps, and returns the ticks.
std::vector<int32_t> quantise(PlaneResidual& residual, const Planes& wanted, size_t channel, const int32_t* earlier,
                              DeadZoneQuantiser quantiser) {
  residual.steps.resize(wanted.pixels());
  const double perTick = 1 / double{residual.tick}, perStep = 1.0 / residual.ticksPerStep;
  return walkPlane(residual, earlier, wanted.width, wanted.height, [&](size_t index, int64_t prediction) {
    const double steps = (wanted.channels[channel][index] * perTick - static_cast<double>(prediction)) * perStep;
    return residual.steps[index] = quantiser(steps);
  });
}

/// Exact for whole numbers; floats keep 0 and 1, and are within 1/8192 between them.
PlaneResidual alphaResidual(const ImageHeader& header, const Planes& tile) {
  constexpr int32_t kOne = 1 << PlaneResidual::kWeightBits;
  PlaneResidual residual{.tick = 1 / (header.format.isFloat() ? 4096 : header.format.white()),
                         .weights = {kOne, kOne, -kOne}};
  quantise(residual, tile, header.format.colours, nullptr, {});
  return residual;
}

/// Searches for the coarsest residual that keeps a tile within its limits, over one field or none.
class ResidualSearch {
 public:
  ResidualSearch(const ImageHeader& header, const Planes& tile, PackedTile start, const TileLimits& limits,
                 const Backend& backend)
      : header_(header),
        tile_(tile),
        limits_(limits),
        packed_(std::move(start)),
        base_(fieldColours(header, packed_.field, tile.width, tile.height, backend)),
        missing_(base_) {
    for (size_t colour = 0; colour < base_.channels.size(); ++colour)
      std::ranges::transform(tile.channels[colour], base_.channels[colour], missing_.channels[colour].begin(),
                             std::minus<>());
  }

  /// With the squared error that it leaves, as a share of the limit's.
  std::pair<PackedTile, double> run() {
    if (packed_.field && std::isinf(limits_.worst)) {
      for (size_t colour = 0; colour < base_.channels.size(); ++colour) addError(colour, nullptr, 0);
      if (load() <= 1) return {std::move(packed_), load()};
    }
    const PackedTile bare = packed_;
    const double bareLoad = packed_.field && std::isinf(limits_.worst) ? load() : HUGE_VAL;
    double step = meetLimits();
    for (int round = 0; limits_.maxBytes > 0 && round < 60; ++round) {
      const double excess =
          static_cast<double>(encodeTile(packed_, tile_.width).size()) / static_cast<double>(limits_.maxBytes);
      if (excess <= 1) break;
      if (step > 4 * (header_.high - header_.low)) return {bare, bareLoad};
      apply(step *= std::clamp(std::pow(excess, 0.8), 1.04, 3.0), true);
    }
    return bareLoad < load() ? std::pair(bare, bareLoad) : std::pair(std::move(packed_), load());
  }

 private:
  double load() const {
    return squares_ /
           (kSafety * limits_.rmse * limits_.rmse * static_cast<double>(tile_.pixels() * base_.channels.size()) +
            1e-300);
  }
  /// The finest step worth taking: one that loses nothing of a whole number.
  double finestStep() const {
    return header_.format.isFloat() ? 1e-6 * (header_.high - header_.low) + 1e-30 : 1 / double{header_.format.white()};
  }

  /// The worst error allowed before the result is rounded to the image's depth.
  double errorBound() const {
    const double rounded = header_.format.isFloat()
                               ? limits_.worst / 2
                               : (std::floor(limits_.worst / finestStep() + 1e-6) + 0.49) * finestStep();
    return rounded - (packed_.field ? kFieldDrift * header_.peak : 0);
  }

  double meetLimits() {
    const double largest = std::max(finestStep(), std::min(2 * errorBound(), 4.0 * (header_.high - header_.low)));
    const StepSearch search{.finest = finestStep(),
                            .coarsest = largest,
                            .closeEnough = 0.97,
                            .resolution = 1.01,
                            .minFactor = 0.5,
                            .rounds = 12};
    // Rounding to a step leaves an RMSE of step / 3.46, and the dead zone adds a little.
    const auto [step, wasLastTried] =
        search.run(std::clamp(3.1 * limits_.rmse, finestStep(), largest), [&](double tried, int round) {
          apply(tried, round < 2);
          return load();
        });
    if (!wasLastTried) apply(step, false);
    if (load() <= 1) return step;
    apply(finestStep(), true);
    return finestStep();
  }

  void apply(double step, bool learn) {
    const int32_t ticksPerStep = step <= finestStep() ? 1 : kTicksPerStep;
    const DeadZoneQuantiser quantiser(step, errorBound(), ticksPerStep == 1 ? 0 : kDeadZone);
    packed_.colours.resize(base_.channels.size());
    squares_ = 0;
    std::vector<int32_t> ticks;
    for (size_t colour = 0; colour < base_.channels.size(); ++colour) {
      PlaneResidual& residual = packed_.colours[colour];
      residual.tick = static_cast<float>(step / ticksPerStep);
      residual.ticksPerStep = ticksPerStep;
      if (learn)
        residual.weights = learnWeights(missing_, colour, colour > 0, step * step / (ticksPerStep == 1 ? 1000 : 12));
      ticks = quantise(residual, missing_, colour, colour > 0 ? ticks.data() : nullptr, quantiser);
      addError(colour, ticks.data(), residual.tick);
    }
  }

  void addError(size_t colour, const int32_t* ticks, float tick) {
    for (size_t index = 0; index < tile_.pixels(); ++index) {
      const double miss = storedColour(header_, base_.channels[colour][index] +
                                                    (ticks != nullptr ? static_cast<float>(ticks[index]) * tick : 0)) -
                          tile_.channels[colour][index];
      squares_ += miss * miss;
    }
  }

  const ImageHeader& header_;
  const Planes& tile_;
  const TileLimits& limits_;
  PackedTile packed_;
  Planes base_, missing_;
  double squares_ = 0;
};

}  // namespace

std::optional<FittedField> fitTileField(const ImageHeader& header, const Planes& tile, const TileLimits& limits,
                                        const FieldBudget& budget, const Backend& backend, const Monitor& monitor) {
  const double rmse = std::min(limits.rmse, limits.worst / 2),
               level = header.format.isFloat() ? 0 : 1 / header.format.white();
  const bool tooExact = limits.worst < std::max(2 * level, 8 * kFieldDrift * header.peak) ||
                        (rmse < std::max(0.7 * level, 1e-3 * header.peak) && limits.maxBytes == 0);
  if (tooExact || tile.pixels() < kMinPixelsForAField || monitor.stopped()) return std::nullopt;
  std::optional<PlaneResidual> alpha;
  if (header.format.alpha && limits.maxBytes > 0) alpha = alphaResidual(header, tile);
  ImageTask task(header, tile, budget.lattice, budget.seed, std::move(alpha));
  // Rounding to whole numbers adds its own error, and the task measures only a sample of the pixels.
  const double aim = 0.985 * std::sqrt(std::max(rmse * rmse - level * level / 12, 1e-6 * header.peak * header.peak));
  return fitField(task, backend,
                  {.error = aim / header.peak * kOutputPerPeak,
                   .maxBytes = limits.maxBytes,
                   .seconds = budget.seconds,
                   .steps = budget.steps},
                  monitor);
}

PackedTile completeTile(const ImageHeader& header, const Planes& tile, std::optional<Field> field,
                        const TileLimits& limits, const Backend& backend) {
  PackedTile start;
  if (header.format.alpha) start.alpha = alphaResidual(header, tile);
  auto plain = ResidualSearch(header, tile, start, limits, backend).run();
  if (!field) return std::move(plain.first);
  start.field = std::move(field);
  auto fitted = ResidualSearch(header, tile, std::move(start), limits, backend).run();
  const auto rank = [&](const std::pair<PackedTile, double>& option) {
    const size_t bytes = encodeTile(option.first, tile.width).size();
    return std::tuple(limits.maxBytes > 0 && bytes > limits.maxBytes ? bytes : 0, std::max(option.second, 1.0), bytes);
  };
  return std::move(rank(fitted) < rank(plain) ? fitted.first : plain.first);
}

}  // namespace skewfield
