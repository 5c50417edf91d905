#include "train/learned/network_choice.hpp"
#include <numbers>

namespace skewfield {
namespace {

constexpr double kMinBytesToTuneSymbols = 150;      ///< With fewer, no training could save what its weights cost.
constexpr double kMinBytesToTuneCorrection = 1000;  ///< A correction saves less, so it needs more bytes to repay.
/// More symbols repay more training, so the steps grow as the root of their bytes.
constexpr double kStepsPerRootByte = 10;
/// The fewest steps.
constexpr double kMinSteps = 300;
/// The most.
constexpr double kMaxSteps = 8000;
/// The correction network is smaller, and settles sooner.
constexpr double kCorrectionStepShare = 0.35;
constexpr double kLearningRate = 8e-3;
/// What a weight's change costs in the file, in nats, for each unit of the penalty's logarithm. It leaves the weights
/// that matter little at their defaults, where they cost nothing.
constexpr double kNatsPerChange = 1.5;
/// A channel with fewer bytes than this changes its weights in coarser steps.
constexpr double kMinBytesForFineWeights = 30000;
constexpr int kFineWeightStep = 2;    ///< For a channel whose size repays exact weights.
constexpr int kCoarseWeightStep = 4;  ///< Saves a bit for each weight that changes.
/// A decibel less error saves at most this share of the bytes.
constexpr double kBytesPerDecibel = 0.055;
/// It also saves at most a sixth of a bit for each value.
constexpr double kBitsPerDecibel = 0.166;
/// Under this gain the correction network only slows decoding.
constexpr double kMinDecibels = 0.1;

/// `natsPerLoss` is what the file would grow by if the mean loss rose by one.
std::optional<IntegerNetwork> tuned(const IntegerNetwork& start, const ChannelSample& sample, double bytes,
                                    double stepShare, double natsPerLoss, const Tuner& tuner) {
  if (!tuner.trains || tuner.monitor.stopped()) return std::nullopt;
  const Budget& budget = tuner.settings.budget;
  const long usual = std::lround(stepShare * std::clamp(kStepsPerRootByte * std::sqrt(bytes), kMinSteps, kMaxSteps));
  const NetworkTraining training{.steps = budget.steps > 0 ? std::min(usual, budget.steps) : usual,
                                 .seconds = budget.seconds,
                                 .learningRate = static_cast<float>(kLearningRate),
                                 .weightStep = bytes < kMinBytesForFineWeights ? kCoarseWeightStep : kFineWeightStep,
                                 .penalty = static_cast<float>(kNatsPerChange / natsPerLoss),
                                 .seed = tuner.settings.seed};
  return trainNetwork(start, sample.planes, training, tuner.backend, tuner.monitor, tuner.stepsTaken);
}

}  // namespace

size_t networkBytes(const IntegerNetwork& network) {
  ByteWriter writer;
  putNetwork(writer, network);
  return writer.bytes().size();
}

IntegerNetwork chooseSymbolNetwork(const NetworkShape& shape, const ChannelSample& sample, const Tuner& tuner) {
  IntegerNetwork usual = defaultNetwork(shape);
  const double bytes = sample.bytes(usual);
  double coded = 0;
  for (const TrainingPlane& plane : sample.planes) coded += static_cast<double>(plane.coded.size()) / sample.share;
  std::optional<IntegerNetwork> own =
      bytes < kMinBytesToTuneSymbols ? std::nullopt : tuned(usual, sample, bytes, 1, coded, tuner);
  return own && sample.bytes(*own) + static_cast<double>(networkBytes(*own)) < bytes ? std::move(*own)
                                                                                     : std::move(usual);
}

std::optional<IntegerNetwork> chooseCorrectionNetwork(const NetworkShape& shape, const ChannelSample& sample,
                                                      double bytes, const Tuner& tuner) {
  double values = 0;
  for (const TrainingPlane& plane : sample.planes) values += static_cast<double>(plane.fitted.size()) / sample.share;
  if (values == 0) return std::nullopt;
  const double plain = estimateError(nullptr, sample.planes);
  const auto gainOf = [&](const IntegerNetwork& network) {
    return 10 * std::log10(plain / estimateError(&network, sample.planes));
  };
  IntegerNetwork best = defaultNetwork(shape);
  double gain = gainOf(best);
  const double perDecibel = std::min(kBytesPerDecibel * bytes, kBitsPerDecibel * values / 8);
  // The loss is twice the mean squared error, and a share of that is 4.34 times as many decibels.
  const double natsPerLoss = perDecibel * 8 * std::numbers::ln2 * 4.34 / (2 * plain * std::pow(10, -gain / 10));
  if (std::optional<IntegerNetwork> own = bytes < kMinBytesToTuneCorrection
                                              ? std::nullopt
                                              : tuned(best, sample, bytes, kCorrectionStepShare, natsPerLoss, tuner)) {
    const double ownGain = gainOf(*own);
    if ((ownGain - std::max(gain, 0.0)) * perDecibel > static_cast<double>(networkBytes(*own)))
      std::tie(best, gain) = std::pair(std::move(*own), ownGain);
  }
  return gain >= kMinDecibels ? std::optional(std::move(best)) : std::nullopt;
}

}  // namespace skewfield
