#include "train/session.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "core/field/initialise.hpp"
#include "train/batch_plan.hpp"

namespace skewfield {
namespace {

/// In a smaller batch, waking the threads costs more than the work.
constexpr size_t kSmallestBatch = 4096;
/// From a larger one, a step learns no more.
constexpr size_t kLargestBatch = 65536;
/// Between them, a batch has a sample for this many parameters.
constexpr size_t kParametersPerSample = 8;
/// About the precision of a half float near 1, which is what a GPU multiplies in.
constexpr float kNetworkStep = 0x1p-11F;
/// The learning rate warms up over about this share of a phase, while Adam's moments fill.
constexpr double kWarmUpShare = 0.05;
/// It starts at this share of itself.
constexpr double kWarmUpFrom = 0.1;
/// While groups freeze, the rate falls from this by 1. It stays above zero so that the last can absorb the rounding.
constexpr double kFreezeRateFrom = 1.2;
/// In nats; see penaltyFor.
constexpr double kMinRate = 3000;
/// A table's learning rate, per unit of error left and per unit of its step ratio.
constexpr double kTableRate = 0.08;
/// The network's, per unit of error left.
constexpr double kNetworkRate = 0.01;
/// A faster network would dodge the rate penalty by raising its gain.
constexpr double kMaxNetworkRate = 5e-4;

float stepFor(const Tuning& tuning, size_t group, double precision) {
  return group == 0 ? kNetworkStep : static_cast<float>(tuning.stepRatios[group - 1] * precision);
}

/// Updating every parameter is a fixed cost of a step, so a larger field takes a larger batch.
size_t batchFor(const Field& field, const Tuning& tuning) {
  return std::clamp(std::bit_floor(std::max(field.parameters().size() / kParametersPerSample, tuning.minBatch)),
                    kSmallestBatch, kLargestBatch);
}

/// Where error falls as 1 / rate, the best trade is to charge each unit of rate error / rate. The floor under the
/// rate keeps a field that has little in it from being penalised into nothing.
float penaltyFor(const Field& field, const Tuning& tuning, double precision) {
  double rate = kMinRate;
  for (size_t group = 1; group < field.groups().size(); ++group) {
    const float step = stepFor(tuning, group, precision);
    for (const float value : field.values(group)) rate += value == 0 ? 0 : std::log1p(std::abs(value) / step);
  }
  return static_cast<float>(tuning.penalty * precision / rate);
}

void schedule(const Phase& phase, const Tuning& tuning, double done, float penalty, std::vector<GroupUpdate>& updates) {
  const double cosine = 0.5 + 0.5 * std::cos(std::numbers::pi * done);
  const double rateScale =
      std::min(1.0, kWarmUpFrom + done / kWarmUpShare) * (phase.quantise ? kFreezeRateFrom - done : cosine);
  for (size_t group = 0; group < updates.size(); ++group) {
    const double rate = group == 0 ? std::min(kMaxNetworkRate, kNetworkRate * phase.scale)
                                   : kTableRate * tuning.stepRatios[group - 1] * phase.scale;
    updates[group] = {.learningRate = static_cast<float>(rate * rateScale),
                      .step = stepFor(tuning, group, phase.precision),
                      .penalty = group == 0 ? 0 : penalty,
                      .frozenShare = phase.quantise ? frozenShare(group, updates.size(), done) : 0};
  }
}

}  // namespace

float frozenShare(size_t group, size_t groups, double done) {
  const auto edge = [&](double index) {
    return std::pow(std::clamp(index / static_cast<double>(groups), 0.0, 1.0), 2);
  };
  const double begin = edge(static_cast<double>(group) - 0.5), end = edge(static_cast<double>(group) + 1);
  return static_cast<float>(std::clamp((done - begin) / (end - begin), 0.0, 1.0));
}

void Session::addChunk() {
  const Samples samples = task_.chunk(made_++);
  if (!pool_) pool_ = backend_.pool(samples.layout(), kKeptChunks * kChunkSamples);
  pool_->write(chunks_++ * kChunkSamples, samples);
}

void Session::focus(const Field& field, double error) {
  if (task_.focus(field, *backend_.evaluator(field), error)) made_ = chunks_ = cursor_ = 0;
}

Batch Session::nextBatch(size_t size, float tolerance) {
  if (cursor_ + size > chunks_ * kChunkSamples) cursor_ = 0;
  return {pool_.get(), std::exchange(cursor_, cursor_ + size), size, tolerance};
}

void Session::run(Field& field, const Phase& phase) {
  const Stopwatch watch;
  const Tuning tuning = task_.tuning(field);
  const BatchPlan plan(backend_, batchFor(field, tuning), kChunkSamples);
  const size_t batchSize = plan.size, wanted = task_.chunksFor(field);
  const float penalty = penaltyFor(field, tuning, phase.precision);
  const auto tolerance = static_cast<float>(tuning.toleranceRatio * phase.precision);
  const auto trainer = backend_.trainer(field, batchSize);
  std::vector<GroupUpdate> updates(field.groups().size());
  if (chunks_ == 0) addChunk();

  for (long step = 0; !monitor_.stopped(); ++step, ++steps_) {
    const double done = phase.seconds > 0 ? watch.seconds() / phase.seconds
                                          : plan.stride * static_cast<double>(step) / static_cast<double>(phase.steps);
    if (!(done < 1)) break;
    schedule(phase, tuning, done, penalty, updates);
    trainer->forwardBackward(nextBatch(batchSize, tolerance));
    trainer->update(updates);
    // New samples are made just before they are needed, while a GPU is still busy with the steps above. Against
    // a deadline, those that are kept may take only the first half of the phase.
    const bool usedUp = cursor_ + batchSize > chunks_ * kChunkSamples;
    if (usedUp && wanted > kKeptChunks) {
      chunks_ = cursor_ = 0;
      addChunk();
    } else if (usedUp && chunks_ < wanted && (phase.seconds == 0 || done < 0.5)) {
      addChunk();
    }
    monitor_.progress("training", std::lerp(phase.progressFrom, phase.progressTo, done));
  }
  trainer->downloadParameters(field.parameters());
}

Field Session::quantisedCopy(Field field, double precision) const {
  const Tuning tuning = task_.tuning(field);
  for (size_t group = 0; group < field.groups().size(); ++group)
    field.quantise(group, stepFor(tuning, group, precision));
  return withoutZeros(field);
}

}  // namespace skewfield
