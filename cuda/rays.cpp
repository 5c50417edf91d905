#include "cuda/rays.hpp"

#include <mutex>

#include "core/base/error.hpp"
#include "core/rays/paired_ray_trainer.hpp"
#include "cuda/device_field.hpp"
#include "cuda/ray_source.hpp"

namespace skewfield::cuda {
namespace {

constexpr size_t kRaysPerLaunch = size_t{1} << 15;  ///< Enough to fill a card, in bounded memory.
constexpr size_t kUsualSamplesPerRay = 16;          ///< The first guess at the room that a launch needs.
/// Kernels number their samples' outputs with an int.
constexpr size_t kMostSamples = (size_t{1} << 31) / kRadianceOutputs;

/// Takes rays through a field without waiting for the card. Its buffers only grow.
class Tracer {
 public:
  /// The shader may be null.
  Tracer(const FieldView& field, const FieldView* shader, const SeenDirections& seen, int blocks, const Stream& stream)
      : field_(field), shader_(shader), seen_(seen), blocks_(blocks), stream_(stream) {}

  void enter(const Medium& medium) {
    medium_ = {medium.shell, medium.step, medium.occupancy.side, bricks_.assign(medium.bricks, stream_),
               clearance_.assign(medium.clearance, stream_)};
  }

  /// With some to spare, since batches differ and growing waits for the card.
  void makeRoom(size_t rays, size_t samples) {
    if (rays > rays_.size()) {
      rays_.reserve(2 * rays);
      rayStates_.reserve(rays_.size());
      results_.reserve(rays_.size());
      shaderInputs_.reserve(kShaderInputs * rays_.size());
      shaderOutputs_.reserve(kShaderOutputs * rays_.size());
    }
    if (samples <= states_.size()) return;
    if (samples > kMostSamples) throw DeviceError("the GPU has no room for its rays' samples; use --device cpu");
    states_.reserve(std::min(2 * samples, kMostSamples));
    positions_.reserve(3 * states_.size());
    outputs_.reserve(kRadianceOutputs * states_.size());
  }

  /// Of the first `count` of `rays()`. Those for whose samples there is no room are cut.
  RaysView trace(size_t count) {
    const RaysView view{medium_,
                        rays_.data(),
                        rayStates_.data(),
                        results_.data(),
                        count,
                        {positions_.data(), outputs_.data(), states_.data(), field_.outputs},
                        static_cast<uint32_t>(states_.size()),
                        counts_.data()};
    counts_.clear(stream_);
    for (int round = 0; round < kRayRounds; ++round) {
      launchAdvance(view, round, stream_);
      launchEvaluate(field_, positions_.data(), view.counts->rounds + round, view.capacity, blocks_, outputs_.data(),
                     stream_);
    }
    launchAdvance(view, kRayRounds, stream_);
    if (shader_ != nullptr) {
      launchShaderInputs(view, shading(), stream_);
      launchEvaluate(*shader_, shaderInputs_.data(), count, shaderOutputs_.data(), nullptr, stream_);
      launchSheen(view, shading(), stream_);
    }
    return view;
  }

  ShadingView shading(float* lessons = nullptr, float* byInputs = nullptr) const {
    return {seen_, shaderInputs_.data(), shaderOutputs_.data(), lessons, byInputs, static_cast<uint32_t>(rays_.size())};
  }
  size_t capacity() const { return states_.size(); }
  Buffer<Ray>& rays() { return rays_; }
  const Buffer<RayResult>& results() const { return results_; }
  const Buffer<RayCounts>& counts() const { return counts_; }

 private:
  const FieldView& field_;
  const FieldView* shader_;
  SeenDirections seen_;
  int blocks_;
  const Stream& stream_;
  MediumView medium_{};
  Buffer<uint64_t> bricks_;
  Buffer<uint8_t> clearance_;
  Buffer<Ray> rays_;
  Buffer<RayState> rayStates_;
  Buffer<RayResult> results_;
  Buffer<float> positions_, outputs_, shaderInputs_, shaderOutputs_;
  Buffer<SampleState> states_;
  Buffer<RayCounts> counts_{1};
};

class CudaRayRenderer final : public RayRenderer {
 public:
  CudaRayRenderer(const Field& field, const ViewShader* shader, const Medium& medium, int blocks)
      : field_(field, stream_),
        shader_(shader != nullptr ? std::make_unique<DeviceField>(shader->network, stream_) : nullptr),
        tracer_(field_.view(), shader_ ? &shader_->view() : nullptr, shader_ ? shader->seen : SeenDirections(), blocks,
                stream_) {
    tracer_.enter(medium);
  }

  void trace(std::span<const Ray> rays, std::span<RayResult> results) const override {
    const std::scoped_lock lock(mutex_);
    for (size_t first = 0; first < rays.size(); first += kRaysPerLaunch) {
      const size_t count = std::min(kRaysPerLaunch, rays.size() - first);
      const std::span<RayResult> own = results.subspan(first, count);
      for (size_t samples = kUsualSamplesPerRay * count;; samples = tracer_.capacity() + 1) {
        tracer_.makeRoom(count, samples);
        tracer_.rays().upload(rays.subspan(first, count), stream_);
        tracer_.trace(count);
        tracer_.results().download(own, stream_);
        if (std::ranges::none_of(own, [](const RayResult& result) { return result.samples < 0; })) break;
      }
    }
  }

 private:
  Stream stream_;
  DeviceField field_;
  std::unique_ptr<DeviceField> shader_;
  mutable std::mutex mutex_;
  mutable Tracer tracer_;
};

/// A step is a fixed list of launches. Its report is copied out ahead of the backward pass, so the host can prepare the
/// next step while the card finishes this one.
class CudaRayTrainer final : public PairedRayTrainer<DeviceTrainer> {
 public:
  CudaRayTrainer(std::unique_ptr<DeviceTrainer> field, std::unique_ptr<DeviceTrainer> shader,
                 const SeenDirections& seen, size_t largestBatch, int blocks)
      : PairedRayTrainer(std::move(field), std::move(shader)),
        tracer_(fieldTrainer().field(), &shaderTrainer().field(), seen, blocks, stream_),
        largest_(largestBatch),
        backward_((3 + kRadianceOutputs) * largestBatch) {}

  void enter(const Medium& medium) override {
    tracer_.enter(medium);
    side_ = medium.occupancy.side;
    marks_.reserve(medium.occupancy.words.size());
    marks_.clear(stream_);
  }

  void forwardBackward(RaySource& rays, const RayStep& step) override {
    auto& source = dynamic_cast<DeviceRaySource&>(rays);
    const bool wasCut = waitForReport() && hostCounts_.data()->totals.cut > 0;
    tracer_.makeRoom(step.draw.count, std::max(step.samples + step.samples / 2, wasCut ? tracer_.capacity() + 1 : 1));
    pixels_.reserve(tracer_.rays().size());
    lessons_.reserve((kShaderInputs + kShaderOutputs) * pixels_.size());
    byInputs_.reserve(kShaderInputs * pixels_.size());
    probeCount_ = std::min(step.probes, step.draw.count);
    probes_.reserve(std::bit_ceil(step.probes));
    hostProbes_.reserve(probes_.size());

    const PhotosView& photos = source.viewForStep();
    launchDraw(photos, step.draw, pixels_.data(), tracer_.rays().data(), stream_);
    const RaysView view = tracer_.trace(step.draw.count);
    const ShadingView shading = tracer_.shading(lessons_.data(), byInputs_.data());
    launchShaderLessons(view, shading, photos, pixels_.data(), step.loss, stream_);
    shaderTrainer().forwardBackward(BatchView{.layout = {kShaderInputs, kShaderOutputs},
                                              .first = shading.lessons,
                                              .stride = shading.stride,
                                              .count = step.draw.count,
                                              .gradientScale = kSheenUnit / static_cast<float>(step.draw.count),
                                              .byInputs = shading.byInputs});
    launchDifferentiate(
        view, shading, photos, pixels_.data(), step,
        {backward_.data(), static_cast<uint32_t>(largest_), marks_.data(), source.hits(), probes_.data()}, stream_);
    tracer_.counts().startDownload({hostCounts_.data(), 1}, stream_);
    if (probeCount_ > 0) probes_.startDownload({hostProbes_.data(), probeCount_}, stream_);
    reported_.record(stream_);
    state_ = Report::Coming;
    fieldTrainer().forwardBackward(
        BatchView{.layout = {3, kRadianceOutputs},
                  .first = backward_.data(),
                  .stride = largest_,
                  .count = largest_,
                  .gradientScale = step.loss.gradientScale / static_cast<float>(step.draw.count),
                  .counted = &view.counts->totals.learned});
  }

  void downloadReport(RayReport& report) override {
    report.probes.clear();
    report.totals = waitForReport() ? hostCounts_.data()->totals : RayTotals{};
    std::copy_if(hostProbes_.data(), hostProbes_.data() + probeCount_, std::back_inserter(report.probes),
                 [](const RayProbe& probe) { return probe.result.samples >= 0; });
  }

  Occupancy downloadMarks() override {
    Occupancy marks(side_);
    marks_.download(marks.words, stream_);
    return marks;
  }

 private:
  enum class Report { None, Coming, Here };

  /// False before the first step.
  bool waitForReport() {
    if (state_ == Report::Coming) {
      reported_.finish();
      state_ = Report::Here;
    }
    return state_ == Report::Here;
  }

  const Stream& stream_ = fieldTrainer().stream();
  Tracer tracer_;
  size_t largest_, probeCount_ = 0;
  int side_ = Occupancy::kMinSide;
  Buffer<float> backward_, lessons_, byInputs_;
  Buffer<DrawnPixel> pixels_;
  Buffer<uint32_t> marks_;
  Buffer<RayProbe> probes_;
  Buffer<RayProbe, Place::Pinned> hostProbes_;
  Buffer<RayCounts, Place::Pinned> hostCounts_{1};
  Event reported_;
  Report state_ = Report::None;
};

}  // namespace

std::unique_ptr<RayRenderer> makeRayRenderer(const Field& field, const ViewShader* shader, const Medium& medium,
                                             int blocks) {
  return std::make_unique<CudaRayRenderer>(field, shader, medium, blocks);
}

std::unique_ptr<RayTrainer> makeRayTrainer(std::unique_ptr<DeviceTrainer> field, std::unique_ptr<DeviceTrainer> shader,
                                           const SeenDirections& seen, size_t largestBatch, int blocks) {
  return std::make_unique<CudaRayTrainer>(std::move(field), std::move(shader), seen, largestBatch, blocks);
}

}  // namespace skewfield::cuda
