#include "cpu/backend.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "core/base/error.hpp"
#include "core/base/parallel.hpp"
#include "cpu/pool.hpp"
#include "cpu/rays.hpp"

namespace skewfield::cpu {
namespace {

constexpr size_t kPointsPerTask = size_t{16} * kTile;
constexpr size_t kParametersPerTask = 16384;
constexpr size_t kPartsPerThread = 4;

size_t tilesFor(size_t samples) { return (samples + kTile - 1) / kTile; }

class CpuEvaluator final : public Evaluator {
 public:
  CpuEvaluator(const Kernels& kernels, const Field& field) : kernels_(kernels), field_(field) {}

  void evaluate(std::span<const float> points, std::span<float> values, std::span<float> gradients) const override {
    const size_t dims = field_.dims(), outputs = field_.outputs();
    parallelRuns(points.size() / dims, kPointsPerTask, [&](size_t begin, size_t end) {
      for (size_t first = begin; first < end; first += kTile) {
        kernels_.evaluate(field_, &points[first * dims], static_cast<int>(std::min<size_t>(kTile, end - first)),
                          &values[first * outputs], gradients.empty() ? nullptr : &gradients[first * dims]);
      }
    });
  }

 private:
  const Kernels& kernels_;
  const Field& field_;
};

/// A step has two passes. The first splits the samples among threads and keeps each feature's derivative. The
/// second splits the levels, so one thread owns each gradient table: no atomics, and no table per thread.
class CpuTrainer final : public Trainer {
 public:
  CpuTrainer(const Kernels& kernels, const Field& field, size_t largestBatch)
      : kernels_(kernels),
        field_(field),
        gradients_(field.parameters().size()),
        momenta_(gradients_.size()),
        variances_(gradients_.size()),
        featureDeltas_(tilesFor(largestBatch) * field.encodingWidth()) {
    size_t laneSums = 0;
    for (const Layer& layer : field.layers()) laneSums += laneSumsPerOutput(layer) * layer.outputs;
    parts_.assign(std::min(tilesFor(largestBatch), kPartsPerThread * threadCount()),
                  {std::vector<LaneSum>(laneSums), std::vector<float>(field.groups()[0].count)});
    for (size_t group = 0; group < field.groups().size(); ++group) {
      const auto [offset, count] = field.groups()[group];
      for (size_t done = 0; done < count; done += kParametersPerTask) {
        updateTasks_.push_back({group, offset + done, std::min(kParametersPerTask, count - done)});
      }
    }
  }

  void forwardBackward(const Batch& batch) override {
    const auto& pool = dynamic_cast<const CpuPool&>(*batch.pool);
    const size_t tiles = tilesFor(batch.count), width = field_.encodingWidth();
    if (tiles * width > featureDeltas_.size()) throw Error("the batch is larger than the trainer was made for");

    const std::optional<float> tolerance = batch.slopeUnit > 0 ? std::nullopt : std::optional(batch.tolerance);
    const float scale = batch.slopeUnit > 0 ? batch.slopeUnit : 1 / static_cast<float>(batch.count);
    const auto differentiate = [&](size_t part) {
      for (size_t tile = tiles * part / parts_.size(); tile < tiles * (part + 1) / parts_.size(); ++tile) {
        kernels_.forwardBackward(field_, pool.tile(batch, tile), tolerance, scale, parts_[part].lanes.data(),
                                 &featureDeltas_[tile * width]);
      }
      sumLanes(parts_[part]);
    };
    const auto accumulate = [&](size_t task) {
      // Finest first: they take longest.
      if (task == field_.levels().size()) return sumParts();
      const size_t level = field_.levels().size() - 1 - task, feature = field_.firstFeature(level);
      for (size_t tile = 0; tile < tiles; ++tile) {
        kernels_.scatter(field_, level, pool.tile(batch, tile), &featureDeltas_[tile * width + feature],
                         &gradients_[field_.tableOffset(level)]);
      }
    };
    // Passed by reference, so that std::function does not allocate.
    parallelFor(parts_.size(), std::cref(differentiate));
    parallelFor(field_.groups().size(), std::cref(accumulate));
  }

  void update(std::span<const GroupUpdate> groups) override {
    const MomentScales scales = MomentScales::afterSteps(++steps_);
    const auto apply = [&](size_t task) {
      const auto [group, at, count] = updateTasks_[task];
      kernels_.update(groups[group], scales,
                      {&field_.parameters()[at], &gradients_[at], &momenta_[at], &variances_[at],
                       static_cast<uint32_t>(at), count});
    };
    parallelFor(updateTasks_.size(), std::cref(apply));
  }

  const Field& field() const { return field_; }
  void downloadParameters(std::span<float> parameters) override {
    std::ranges::copy(field_.parameters(), parameters.begin());
  }
  void downloadGradients(std::span<float> gradients) override { std::ranges::copy(gradients_, gradients.begin()); }

 private:
  /// The network's gradient over a fixed share of the batch, so that sums repeat whichever thread takes it.
  struct Part {
    std::vector<LaneSum> lanes;
    std::vector<float> gradient;
  };
  struct UpdateTask {
    size_t group, offset, count;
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

  void sumParts() {
    for (const Part& part : parts_) {
      for (size_t at = 0; at < part.gradient.size(); ++at) gradients_[at] += part.gradient[at];
    }
  }

  const Kernels& kernels_;
  Field field_;
  std::vector<float> gradients_, momenta_, variances_;
  std::vector<Row> featureDeltas_;
  std::vector<Part> parts_;
  std::vector<UpdateTask> updateTasks_;
  int steps_ = 0;
};

class CpuBackend final : public Backend {
 public:
  std::string name() const override { return fmt::format("CPU ({})", kernels_.target); }
  std::unique_ptr<Evaluator> evaluator(const Field& field) const override {
    return std::make_unique<CpuEvaluator>(kernels_, field);
  }
  std::unique_ptr<SamplePool> pool(SampleLayout layout, size_t capacity) const override {
    return std::make_unique<CpuPool>(layout, capacity);
  }
  std::unique_ptr<Trainer> trainer(const Field& field, size_t largestBatch) const override {
    return std::make_unique<CpuTrainer>(kernels_, field, largestBatch);
  }
  std::unique_ptr<RayRenderer> rayRenderer(const Field& field, const Medium& medium) const override {
    return makeRayRenderer(kernels_, field, medium);
  }
  std::unique_ptr<RayTrainer> rayTrainer(const Field& field, size_t largestBatch) const override {
    auto trainer = std::make_unique<CpuTrainer>(kernels_, field, largestBatch);
    const Field& trained = trainer->field();
    return makeRayTrainer(kernels_, trained, std::move(trainer), largestBatch);
  }

 private:
  const Kernels& kernels_ = bestKernels();
};

}  // namespace

std::unique_ptr<Backend> makeBackend() { return std::make_unique<CpuBackend>(); }

}  // namespace skewfield::cpu
