#include "train/learned/network_training.hpp"

#include <numbers>

#include "core/base/parallel.hpp"
#include "core/base/random.hpp"
#include "core/field/symbol_loss.hpp"
#include "cpu/learned/inference.hpp"

namespace skewfield {
namespace {

constexpr size_t kBatch = NetworkTraining::kBatch;
/// Samples are made this many batches at a time, which stays in cache.
constexpr size_t kBatchesPerChunk = 4;
/// Keeps the planes of the pool from competing for the same cache sets.
constexpr size_t kSpareSamples = 80;
/// Samples come in runs of this many neighbours, which share their cache misses.
constexpr size_t kRunLength = 4;
/// The learning rate warms up over this share of the steps.
constexpr double kWarmUpShare = 0.03;
/// Weights are quantised a few at a time over this last share.
constexpr double kRoundingShare = 0.3;
/// The rate decays along a cosine to this share of itself.
constexpr double kFinalRateShare = 0.05;
/// Enough to tell two networks apart to a few parts in a thousand.
constexpr size_t kEstimateSamples = 100000;
/// Stands in for the far edge of the first symbol and of the last.
constexpr float kFarEdge = 1e4F;

const std::vector<uint32_t>& cellsFor(NetworkRole role, const TrainingPlane& plane) {
  return role == NetworkRole::Symbols ? plane.coded : plane.fitted;
}

/// Draws samples evenly from all the planes' cells.
class NetworkSampler {
 public:
  NetworkSampler(const NetworkShape& shape, std::span<const TrainingPlane> planes, uint64_t seed)
      : role_(shape.role),
        planes_(planes),
        seed_(seed),
        samples_({shape.inputs(), shape.perceptron().outputs()}, kBatchesPerChunk * kBatch + kSpareSamples) {
    for (const TrainingPlane& plane : planes) {
      neighbourhoods_.emplace_back(plane.planes, shape);
      ends_.push_back((ends_.empty() ? 0 : ends_.back()) + cellsFor(role_, plane).size());
    }
  }

  bool empty() const { return ends_.empty() || ends_.back() == 0; }
  const Samples& samples() const { return samples_; }

  void draw(size_t chunk) {
    parallelRuns(kBatchesPerChunk * kBatch, kBatch / 4, [&](size_t begin, size_t end) {
      Random random(seed_ + chunk, begin);
      for (size_t first = begin; first < end; first += kGroupLanes) drawGroup(first, random);
    });
  }

 private:
  void drawGroup(size_t first, Random& random) {
    const size_t which = std::ranges::upper_bound(ends_, random.bits() % ends_.back()) - ends_.begin();
    const TrainingPlane& plane = planes_[which];
    const std::vector<uint32_t>& all = cellsFor(role_, plane);
    std::array<size_t, kGroupLanes> picks;
    std::array<uint32_t, kGroupLanes> cells;
    for (size_t lane = 0; lane < kGroupLanes; ++lane) {
      picks[lane] = (lane % kRunLength == 0 ? random.bits() : picks[lane - 1] + 1) % all.size();
      cells[lane] = all[picks[lane]];
    }
    VoxelGroup group;
    gatherInputs(neighbourhoods_[which], cells, &group);
    const SampleLayout layout = samples_.layout();
    constexpr float kPerInput = 1.0F / (1 << kActivationBits);
    for (int pair = 0; pair < layout.dims / 2; ++pair) {
      float *even = samples_.plane(2 * pair) + first, *odd = samples_.plane(2 * pair + 1) + first;
      for (size_t lane = 0; lane < kGroupLanes; ++lane)
        even[lane] = static_cast<float>(group.inputs[pair][lane] << 16 >> 16) * kPerInput;
      for (size_t lane = 0; lane < kGroupLanes; ++lane)
        odd[lane] = static_cast<float>(group.inputs[pair][lane] >> 16) * kPerInput;
    }
    for (size_t lane = 0; lane < kGroupLanes; ++lane) {
      const auto target = [&](int index) -> float& { return samples_.plane(layout.target(index))[first + lane]; };
      if (role_ == NetworkRole::Correction) {
        target(0) = kOutputsPerCorrection * (static_cast<float>(plane.places[picks[lane]]) / kPlacesPerStep - 0.5F);
        continue;
      }
      const Cell cell = plane.planes.own.cells()[cells[lane]];
      const auto edge = [&](int symbol) {
        const int scaled = (cellOf(symbol) - kCellsPerStep / 2 - group.centre[lane]) * group.gain[lane];
        return static_cast<float>(scaled) / kGainUnit;
      };
      target(0) = symbolOf(cell) == 0 ? -kFarEdge : edge(symbolOf(cell));
      target(1) = symbolOf(cell) + 1 == plane.planes.own.alphabet.symbols ? kFarEdge : edge(symbolOf(cell) + 1);
      target(2) = static_cast<float>(stateOf(cell));
      samples_.plane(layout.weight())[first + lane] = plane.topology ? 1 : 0;
    }
  }

  NetworkRole role_;
  std::span<const TrainingPlane> planes_;
  uint64_t seed_;
  std::vector<Neighbourhoods> neighbourhoods_;
  std::vector<size_t> ends_;
  Samples samples_;
};

/// The sum over the planes of `measure(plane, picks)`, on a fixed share of their cells, scaled up to all of them.
template <typename Measure>
double sumOverSample(NetworkRole role, std::span<const TrainingPlane> planes, Measure measure) {
  size_t total = 0;
  for (const TrainingPlane& plane : planes) total += cellsFor(role, plane).size();
  const size_t stride = total / kEstimateSamples + 1;
  std::vector<double> sums(planes.size());
  parallelFor(planes.size(), [&](size_t index) {
    const size_t count = cellsFor(role, planes[index]).size();
    Random random(index);
    std::vector<size_t> picks;
    for (size_t first = 0; first < count; first += stride)
      picks.push_back(first + random.bits() % std::min(stride, count - first));
    if (count > 0)
      sums[index] = measure(planes[index], picks) * static_cast<double>(count) / static_cast<double>(picks.size());
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace

IntegerNetwork trainNetwork(const IntegerNetwork& start, std::span<const TrainingPlane> planes,
                            const NetworkTraining& training, const Backend& backend, const Monitor& monitor,
                            long& stepsTaken) {
  const Stopwatch watch;
  NetworkSampler sampler(start.shape(), planes, training.seed);
  if (sampler.empty()) return start;
  Field field = start.perceptron();
  const auto pool = backend.pool(sampler.samples().layout(), sampler.samples().count());
  const auto trainer = backend.trainer(field, kBatch);
  const float weightStep = std::ldexp(static_cast<float>(training.weightStep), -kWeightBits);
  for (long step = 0; !monitor.stopped(); ++step, ++stepsTaken) {
    const double done = std::max(static_cast<double>(step) / static_cast<double>(training.steps),
                                 training.seconds > 0 ? watch.seconds() / training.seconds : 0);
    if (!(done < 1)) break;
    if (step % kBatchesPerChunk == 0) {
      sampler.draw(step);
      pool->write(0, sampler.samples());
      monitor.progress("training", done);
    }
    // A tolerance of a whole step keeps the correction's loss quadratic.
    trainer->forwardBackward({.pool = pool.get(),
                              .first = step % kBatchesPerChunk * kBatch,
                              .count = kBatch,
                              .tolerance = kOutputsPerCorrection,
                              .symbols = start.shape().role == NetworkRole::Symbols});
    const double rateShare = std::min(1.0, (done + 1.0 / static_cast<double>(training.steps)) / kWarmUpShare) *
                             std::lerp(kFinalRateShare, 1.0, 0.5 + 0.5 * std::cos(std::numbers::pi * done));
    const GroupUpdate update{.learningRate = static_cast<float>(training.learningRate * rateShare),
                             .step = weightStep,
                             .penalty = training.penalty,
                             .frozenShare = static_cast<float>(std::max(0.0, 1 - (1 - done) / kRoundingShare))};
    trainer->update({&update, 1});
  }
  trainer->downloadParameters(field.parameters());
  const Field first = start.perceptron();
  std::ranges::transform(field.parameters(), first.parameters(), field.parameters().begin(),
                         [&](float now, float before) { return before + quantised(now - before, weightStep); });
  return {start.shape(), field};
}

double estimateBytes(const IntegerNetwork& network, std::span<const TrainingPlane> planes, bool topology) {
  return sumOverSample(NetworkRole::Symbols, planes, [&](const TrainingPlane& plane, const std::vector<size_t>& picks) {
    const bool states = topology && plane.topology;
    std::vector<uint32_t> cells;
    for (const size_t pick : picks) {
      if (states || stateOf(plane.planes.own.cells()[plane.coded[pick]]) == CellState::Symbol)
        cells.push_back(plane.coded[pick]);
    }
    return planeBits(network, plane.planes, cells, states) / 8;
  });
}

double estimateError(const IntegerNetwork* network, std::span<const TrainingPlane> planes) {
  double count = 0;
  for (const TrainingPlane& plane : planes) count += static_cast<double>(plane.fitted.size());
  return sumOverSample(
      NetworkRole::Correction, planes, [&](const TrainingPlane& plane, const std::vector<size_t>& picks) {
        std::vector<uint32_t> cells(picks.size());
        std::ranges::transform(picks, cells.begin(), [&](size_t pick) { return plane.fitted[pick]; });
        const std::vector<int16_t> corrections =
            network != nullptr ? findCorrections(*network, plane.planes, cells) : std::vector<int16_t>(cells.size());
        double squares = 0;
        for (size_t at = 0; at < picks.size(); ++at)
          squares += std::pow(
              1.0 * plane.places[picks[at]] / kPlacesPerStep - 0.5 - 1.0 * corrections[at] / kCorrectionsPerStep, 2);
        return squares / count;
      });
}

}  // namespace skewfield
