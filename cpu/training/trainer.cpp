#include "cpu/training/trainer.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <vector>

#include "core/base/error.hpp"
#include "core/base/parallel.hpp"
#include "cpu/training/pool.hpp"
#include "cpu/training/shared_scatter.hpp"

namespace skewfield::cpu {
namespace {

/// Enough to be worth handing to a thread.
constexpr size_t kParametersPerTask = 16384;
/// More parts than threads let one that is done early take another's.
constexpr size_t kPartsPerThread = 4;

/// A step has three passes. The first encodes a level at a time, and the second splits the samples among threads to
/// find each feature's derivative. The third splits the levels, so one thread owns each gradient table: no atomics,
/// and no table per thread. A level keeps to one thread, since moving its tables between cores is slow. With
/// more threads than levels, SharedScatter splits the tables instead.
class CpuTrainer final : public HostTrainer {
 public:
  CpuTrainer(const TrainingKernels& kernels, const Field& field, size_t largestBatch)
      : kernels_(kernels), field_(field), largest_(tilesFor(largestBatch)) {
    for (LargeVector<float>* each : {&gradients_, &momenta_, &variances_})
      parallelResize(*each, field.parameters().size());
    parallelResize(features_, field.levels().empty() ? 0 : strideFor(largestBatch) * field.encodingWidth());
    size_t laneSums = 0;
    for (const Layer& layer : field.layers()) laneSums += laneSumsPerOutput(layer) * layer.outputs;
    // A perceptron's batches are small, and summing the lanes of more parts would cost as much as the step.
    parts_.assign(std::min(tilesFor(largestBatch), (field.levels().empty() ? 1 : kPartsPerThread) * threadCount()),
                  {std::vector<LaneSum>(laneSums), std::vector<float>(field.groups()[0].count)});
    encodeTasks_.resize(field.groups().size());
    updateTasks_.resize(field.groups().size());
    scatterTasks_.assign(field.groups().size(), 1);
    if (!field.levels().empty() && std::cmp_greater(threadCount(), field.levels().size()))
      shared_.emplace(kernels, field_, largestBatch, threadCount());
    if (field.levels().empty()) start_.assign(field.parameters().begin(), field.parameters().end());
  }

  void forwardBackward(const Batch& batch) override {
    const SampleRun samples = dynamic_cast<const CpuPool&>(*batch.pool).samples(batch);
    const size_t tiles = tilesFor(batch.count);
    const Planes planes{features_.data(), strideFor(batch.count)};
    if (tiles > largest_) throw Error("the batch is larger than the trainer was made for");
    const size_t parts = std::min(tiles, parts_.size());
    const auto share = [&](size_t part) {
      const size_t first = tiles * part / parts, end = tiles * (part + 1) / parts;
      return std::pair(samples.part(static_cast<int>(first * kTile), static_cast<int>((end - first) * kTile)),
                       features_.empty() ? planes : planes.from(0, first * kTile));
    };

    const auto encode = [&](size_t group, size_t part) {
      const auto [own, features] = share(part);
      kernels_.encodeLevel(field_, group - 1, own, features);
    };
    const auto differentiate = [&](size_t part) {
      const auto [own, features] = share(part);
      kernels_.forwardBackward(field_, own, batch, parts_[part].lanes.data(), features);
      sumLanes(parts_[part]);
    };
    const auto accumulate = [&](size_t group, size_t /*task*/) {
      if (group == 0) return sumParts(parts);
      kernels_.scatter(field_, group - 1, samples, planes, &gradients_[field_.groups()[group].offset]);
    };
    // Passed by reference, so that std::function does not allocate.
    std::fill(encodeTasks_.begin() + 1, encodeTasks_.end(), parts);
    if (!field_.levels().empty()) parallelShares(encodeTasks_, std::cref(encode));
    parallelFor(parts, std::cref(differentiate));
    if (!shared_) return parallelShares(scatterTasks_, std::cref(accumulate));
    sumParts(parts);
    shared_->add(samples, planes, gradients_.data());
  }

  void update(std::span<const GroupUpdate> groups) override {
    const MomentScales scales = MomentScales::afterSteps(++steps_);
    const auto apply = [&](size_t group, size_t task) {
      const Group& whole = field_.groups()[group];
      const size_t at = whole.offset + task * kParametersPerTask;
      const size_t count = std::min(kParametersPerTask, whole.offset + whole.count - at);
      kernels_.update(groups[group], scales,
                      {&field_.parameters()[at], &gradients_[at], &momenta_[at], &variances_[at],
                       static_cast<uint32_t>(at), count});
    };
    for (size_t group = 0; group < updateTasks_.size(); ++group) {
      const size_t count = groups[group].waits ? 0 : field_.groups()[group].count;
      updateTasks_[group] = (count + kParametersPerTask - 1) / kParametersPerTask;
    }
    const std::span<float> values = field_.parameters().first(start_.size());
    std::ranges::transform(values, start_, values.begin(), std::minus<>());
    parallelShares(updateTasks_, std::cref(apply));
    std::ranges::transform(values, start_, values.begin(), std::plus<>());
  }

  const Field& field() const override { return field_; }
  void downloadParameters(std::span<float> parameters) override {
    parallelRuns(parameters.size(), kParametersPerTask, [&](size_t begin, size_t end) {
      std::ranges::copy(field_.parameters().subspan(begin, end - begin), &parameters[begin]);
    });
  }
  void downloadGradients(std::span<float> gradients) override { std::ranges::copy(gradients_, gradients.begin()); }

 private:
  /// The network's gradient over a fixed share of the batch, so that sums repeat whichever thread takes it.
  struct Part {
    std::vector<LaneSum> lanes;
    std::vector<float> gradient;
  };

  void sumLanes(Part& part) const {
    const LaneSum* sums = part.lanes.data();
    for (auto layer = field_.layers().rbegin(); layer != field_.layers().rend(); ++layer) {
      for (int output = 0; output < layer->outputs; ++output, sums += laneSumsPerOutput(*layer)) {
        float* weights = &part.gradient[layer->weights + static_cast<size_t>(output) * layer->inputs];
        for (int input = 0; input < layer->inputs; ++input) {
          const float* lanes = sums[input / 4].lanes + input % 4;
          weights[input] = lanes[0] + lanes[4] + lanes[8] + lanes[12];
        }
        const float* bias = sums[laneSumsPerOutput(*layer) - 1].lanes;
        part.gradient[layer->biases + output] = std::accumulate(bias, bias + kMaxLanes, 0.0F);
      }
    }
    std::ranges::fill(part.lanes, LaneSum{});
  }

  void sumParts(size_t parts) {
    for (const Part& part : std::span(parts_).first(parts)) {
      for (size_t at = 0; at < part.gradient.size(); ++at) gradients_[at] += part.gradient[at];
    }
  }

  const TrainingKernels& kernels_;
  Field field_;
  LargeVector<float> gradients_, momenta_, variances_;
  std::vector<float> start_;  ///< a perceptron's first parameters, which its penalty and rounding count from
  LargeVector<float> features_;
  size_t largest_;  ///< in tiles
  std::vector<Part> parts_;
  std::optional<SharedScatter> shared_;
  std::vector<size_t> encodeTasks_, scatterTasks_, updateTasks_;  ///< for each group
  int steps_ = 0;
};

}  // namespace

std::unique_ptr<HostTrainer> makeTrainer(const TrainingKernels& kernels, const Field& field, size_t largestBatch) {
  return std::make_unique<CpuTrainer>(kernels, field, largestBatch);
}

}  // namespace skewfield::cpu
