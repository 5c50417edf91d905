#include "cuda/backend.hpp"

#include <algorithm>

#include "core/spline/spline_solver.hpp"
#include "cuda/batched_evaluator.hpp"
#include "cuda/device_field.hpp"
#include "cuda/device_pool.hpp"
#include "cuda/ray_source.hpp"
#include "cuda/rays.hpp"
#include "cuda/splines.hpp"

namespace skewfield::cuda {
namespace {

constexpr int kOldestCapability = 75;
/// Each block that the card holds should have this many tiles to hide a step's launches behind.
constexpr size_t kTilesPerBlock = 4;
/// Rays take six times the launches, and one thread for many samples.
constexpr size_t kRayTilesPerBlock = 24;

class CudaEvaluator final : public BatchedEvaluator {
 public:
  explicit CudaEvaluator(const Field& field)
      : BatchedEvaluator(field.dims(), field.outputs()), field_(field, stream()) {}

 private:
  void launchQueries(const float* points, size_t count, float* values, float* gradients) const override {
    launchEvaluate(field_.view(), points, count, values, gradients, stream());
  }

  DeviceField field_;
};

class CudaTrainer final : public DeviceTrainer {
 public:
  CudaTrainer(const Field& field, int blocks, std::shared_ptr<const Stream> stream)
      : stream_(std::move(stream)),
        field_(field, *stream_),
        blocks_(blocks),
        gradients_(field.parameters().size()),
        momenta_(gradients_.size()),
        variances_(gradients_.size()),
        blockGradients_(static_cast<size_t>(blocks) * field_.view().paddedSize),
        update_{field_.parameters().data(), gradients_.data(), momenta_.data(), variances_.data()} {
    for (Buffer<float>* buffer : {&gradients_, &momenta_, &variances_, &blockGradients_}) buffer->clear(*stream_);
    for (const Group& group : field.groups()) update_.groups[update_.groupCount++] = group;
    if (!field.levels().empty()) return;
    start_.reserve(field.parameters().size());
    start_.upload(field.parameters(), *stream_);
    update_.start = start_.data();
  }

  void forwardBackward(const Batch& batch) override {
    if (batch.count > 0) forwardBackward(dynamic_cast<const DevicePool&>(*batch.pool).lend(batch));
  }
  void forwardBackward(const BatchView& batch) override {
    launchForwardBackward(field_.view(), batch, {gradients_.data(), blockGradients_.data(), blocks_}, *stream_);
  }
  const FieldView& field() const override { return field_.view(); }
  const Stream& stream() const override { return *stream_; }

  void update(std::span<const GroupUpdate> groups) override {
    update_.scales = MomentScales::afterSteps(++steps_);
    std::copy_n(groups.begin(), update_.groupCount, update_.updates);
    launchUpdate(update_, *stream_);
    launchPackWeights(field_.view(), *stream_);
  }

  void downloadParameters(std::span<float> parameters) override { field_.parameters().download(parameters, *stream_); }
  void downloadGradients(std::span<float> gradients) override { gradients_.download(gradients, *stream_); }

 private:
  std::shared_ptr<const Stream> stream_;
  DeviceField field_;
  int blocks_;
  Buffer<float> gradients_, momenta_, variances_, blockGradients_, start_;
  UpdateView update_;
  int steps_ = 0;
};

class CudaBackend final : public Backend {
 public:
  explicit CudaBackend(const cudaDeviceProp& card)
      : name_(fmt::format("CUDA ({})", card.name)), blocks_(kBlocksPerProcessor * card.multiProcessorCount) {}

  std::string name() const override { return name_; }
  FullBatches fullBatches() const override {
    return {kTilesPerBlock * kTile * blocks_, kRayTilesPerBlock * kTile * blocks_};
  }
  std::unique_ptr<Evaluator> evaluator(const Field& field) const override {
    return std::make_unique<CudaEvaluator>(field);
  }
  std::unique_ptr<SamplePool> pool(SampleLayout layout, size_t capacity) const override {
    return std::make_unique<DevicePool>(layout, capacity, steps_);
  }
  std::unique_ptr<Trainer> trainer(const Field& field, size_t largestBatch) const override {
    return deviceTrainer(field, largestBatch);
  }
  std::unique_ptr<RayRenderer> rayRenderer(const Field& field, const ViewShader* shader,
                                           const Medium& medium) const override {
    return makeRayRenderer(field, shader, medium, blocks_);
  }
  std::unique_ptr<RaySource> raySource(const PhotoTable& photos) const override {
    return std::make_unique<DeviceRaySource>(photos, steps_);
  }
  std::unique_ptr<RayTrainer> rayTrainer(const Field& field, const ViewShader& shader,
                                         size_t largestBatch) const override {
    return makeRayTrainer(deviceTrainer(field, largestBatch), deviceTrainer(shader.network, largestBatch), shader.seen,
                          largestBatch, blocks_);
  }
  std::unique_ptr<Evaluator> splineEvaluator(const SplineField& field) const override {
    return makeSplineEvaluator(field);
  }
  NodeEvaluator nodeEvaluator(const NodeTableView& table) const override { return makeNodeEvaluator(table); }
  std::unique_ptr<SplineSolver> splineSolver() const override { return makeSplineSolver(); }

 private:
  std::unique_ptr<DeviceTrainer> deviceTrainer(const Field& field, size_t largestBatch) const {
    const size_t blocks = std::min<size_t>(largestBatch / kTile + 1, blocks_);
    return std::make_unique<CudaTrainer>(field, static_cast<int>(blocks), steps_);
  }

  std::string name_;
  int blocks_;  ///< that the card holds at once
  std::shared_ptr<const Stream> steps_ = std::make_shared<Stream>();
};

}  // namespace

std::unique_ptr<Backend> makeBackend() {
  try {
    check(cudaSuccess, "");
  } catch (const DeviceError&) {  // NOLINT(bugprone-empty-catch): it was put off by an earlier job, which has ended
  }
  int driver = 0, cards = 0;
  check(cudaDriverGetVersion(&driver), "looking for its driver");
  if (driver == 0) throw DeviceAbsent("no NVIDIA driver is installed");
  const cudaError_t found = cudaGetDeviceCount(&cards);
  if (found == cudaErrorNoDevice || found == cudaErrorStubLibrary || (found == cudaSuccess && cards == 0)) {
    throw DeviceAbsent("no NVIDIA card was found");
  }
  if (found == cudaErrorInsufficientDriver) {
    throw Error("the NVIDIA driver supports CUDA {}.{}, and this build needs {}; update the driver", driver / 1000,
                driver % 1000 / 10, CUDART_VERSION / 1000);
  }
  check(found, "starting up");
  cudaDeviceProp card{};
  check(cudaGetDeviceProperties(&card, kCard), "describing itself");
  if (10 * card.major + card.minor < kOldestCapability) {
    throw Error("the {} has compute capability {}.{}, and 7.5 or later is needed", card.name, card.major, card.minor);
  }
  return std::make_unique<CudaBackend>(card);
}

}  // namespace skewfield::cuda
