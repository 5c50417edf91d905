#include "cuda/rays.hpp"

#include <mutex>

#include <utility>
#include "cuda/device_field.hpp"
#include "cuda/ray_kernels.hpp"

namespace skewfield::cuda {
namespace {

constexpr size_t kRaysPerLaunch = size_t{1} << 15;

template <typename T>
void send(Buffer<T>& buffer, std::span<const T> values, const Stream& stream) {
  buffer.reserve(values.size());
  buffer.upload(values, stream);
}

/// Takes rays through a field in rounds of growing length. The host waits once a round, to learn how many samples
/// the network has to see. Its buffers only grow.
class Tracer {
 public:
  Tracer(const FieldView& field, const Stream& stream) : field_(field), stream_(stream) {}

  void enter(const Medium& medium) {
    send<uint32_t>(cells_, medium.occupancy.words, stream_);
    send<uint8_t>(clearance_, medium.clearance, stream_);
    medium_ = {medium.shell, medium.step, medium.occupancy.side, cells_.data(), clearance_.data()};
  }

  RaysView trace(std::span<const Ray> rays, std::span<RayResult> results) {
    send(rays_, rays, stream_);
    rayStates_.reserve(rays.size());
    results_.reserve(rays.size());
    while (!traceWithinBuffers(rays.size())) {
      states_.reserve(std::max(2 * states_.size(), 16 * rays.size()));
      positions_.reserve(3 * states_.size());
      outputs_.reserve(kRadianceOutputs * states_.size());
    }
    results_.download(results.first(rays.size()), stream_);
    return view(rays.size());
  }

  Buffer<RayCounts>& counts() { return counts_; }

 private:
  RaysView view(size_t count) const {
    return {medium_,         rays_.data(), rayStates_.data(),
            results_.data(), count,        {positions_.data(), outputs_.data(), states_.data()}};
  }

  bool traceWithinBuffers(size_t count) {
    RayCounts counts{0, static_cast<int>(count), 0};
    for (int round = 0; counts.liveRays > 0; ++round) {
      const size_t first = counts.samples, each = size_t{4} << std::min(round / 2, 6);
      if (first + each * std::exchange(counts.liveRays, 0) > states_.size()) return false;
      counts_.upload({&counts, 1}, stream_);
      launchAdvance(view(count), round == 0, static_cast<int>(each), counts_.data(), stream_);
      counts_.download({&counts, 1}, stream_);
      if (counts.liveRays == 0) break;
      launchEvaluate(field_, positions_.data() + 3 * first, counts.samples - first,
                     outputs_.data() + kRadianceOutputs * first, nullptr, stream_);
    }
    return true;
  }

  const FieldView& field_;
  const Stream& stream_;
  MediumView medium_{};
  Buffer<uint32_t> cells_;
  Buffer<uint8_t> clearance_;
  Buffer<Ray> rays_;
  Buffer<RayState> rayStates_;
  Buffer<RayResult> results_;
  Buffer<float> positions_, outputs_;
  Buffer<SampleState> states_;
  Buffer<RayCounts> counts_{1};
};

class CudaRayRenderer final : public RayRenderer {
 public:
  CudaRayRenderer(const Field& field, const Medium& medium) : field_(field, stream_) { tracer_.enter(medium); }

  void trace(std::span<const Ray> rays, std::span<RayResult> results) const override {
    const std::scoped_lock lock(mutex_);
    for (size_t first = 0; first < rays.size(); first += kRaysPerLaunch)
      tracer_.trace(rays.subspan(first, std::min(kRaysPerLaunch, rays.size() - first)), results.subspan(first));
  }

 private:
  Stream stream_;
  DeviceField field_;
  mutable std::mutex mutex_;
  mutable Tracer tracer_{field_.view(), stream_};
};

class CudaRayTrainer final : public RayTrainer {
 public:
  CudaRayTrainer(std::unique_ptr<DeviceTrainer> trainer, size_t largestBatch)
      : trainer_(std::move(trainer)), largest_(largestBatch), backward_((3 + kRadianceOutputs) * largestBatch) {}

  void enter(const Medium& medium) override {
    tracer_.enter(medium);
    side_ = medium.occupancy.side;
    marks_.reserve(medium.occupancy.words.size());
    marks_.clear(stream_);
  }

  size_t forwardBackward(const RayBatch& batch, std::span<RayResult> results) override {
    const RaysView rays = tracer_.trace(batch.rays, results);
    send(targets_, batch.targets, stream_);
    launchDifferentiate(rays, targets_.data(), batch.loss,
                        {backward_.data(), static_cast<int>(largest_), marks_.data()}, tracer_.counts().data(),
                        stream_);
    RayCounts counts{};
    tracer_.counts().download({&counts, 1}, stream_);
    if (counts.backwardSamples == 0) return 0;
    trainer_->forwardBackward(BatchView{{3, kRadianceOutputs},
                                        backward_.data(),
                                        largest_,
                                        std::min<size_t>(counts.backwardSamples, largest_),
                                        0,
                                        batch.loss.gradientScale / static_cast<float>(batch.rays.size())});
    return counts.backwardSamples;
  }

  Occupancy downloadMarks() override {
    Occupancy marks(side_);
    marks_.download(marks.words, stream_);
    return marks;
  }
  Trainer& trainer() override { return *trainer_; }

 private:
  std::unique_ptr<DeviceTrainer> trainer_;
  const Stream& stream_ = trainer_->stream();
  Tracer tracer_{trainer_->field(), stream_};
  size_t largest_;
  int side_ = Occupancy::kMinSide;
  Buffer<float> backward_;
  Buffer<RayTarget> targets_;
  Buffer<uint32_t> marks_;
};

}  // namespace

std::unique_ptr<RayRenderer> makeRayRenderer(const Field& field, const Medium& medium) {
  return std::make_unique<CudaRayRenderer>(field, medium);
}

std::unique_ptr<RayTrainer> makeRayTrainer(std::unique_ptr<DeviceTrainer> trainer, size_t largestBatch) {
  return std::make_unique<CudaRayTrainer>(std::move(trainer), largestBatch);
}

}  // namespace skewfield::cuda
