#include "cpu/rays.hpp"

#include <atomic>
#include <numeric>

#include "core/base/parallel.hpp"
#include "cpu/pool.hpp"

namespace skewfield::cpu {
namespace {

constexpr size_t kRaysPerBundle = 256;
constexpr SampleLayout kLayout{3, kRadianceOutputs};

/// Rays that advance together by a few samples a round, so that the network gets whole tiles and few samples lie
/// behind the point where their ray ends. One per thread, and it only grows.
class Bundle {
 public:
  static Bundle& ofThread() {
    thread_local Bundle bundle;
    return bundle;
  }

  void trace(const Kernels& kernels, const Field& field, const MediumView& medium, std::span<const Ray> rays,
             std::span<RayResult> results) {
    live_.resize(rays.size());
    std::iota(live_.begin(), live_.end(), 0);
    for (size_t ray = 0; ray < rays.size(); ++ray) rays_[ray] = startOf(medium, rays[ray]);
    int used = 0;
    for (int round = 0; !live_.empty(); ++round) {
      const int begin = used, each = std::max(2 + round / 3, kBlock / static_cast<int>(live_.size()));
      makeRoom(used + each * live_.size());
      for (const int ray : live_) {
        RayState& state = rays_[ray];
        state.first = used;
        while (used < state.first + each &&
               nextSample(medium, rays[ray], state.distance, &positions_[size_t{3} * used]))
          states_[used++].distance = state.distance;
        state.waiting = used - state.first;
      }
      kernels.evaluate(field, {}, positions_.data() + 3 * begin, used - begin,
                       outputs_.data() + kRadianceOutputs * begin, nullptr);
      std::erase_if(live_, [&](int ray) { return !composite(medium, rays[ray], rays_[ray], samples()); });
    }
    for (size_t ray = 0; ray < rays.size(); ++ray) results[ray] = rays_[ray].result;
  }

  const RayState& state(size_t ray) const { return rays_[ray]; }
  SampleArrays samples() { return {positions_.data(), outputs_.data(), states_.data()}; }

 private:
  void makeRoom(size_t count) {
    if (count <= states_.size()) return;
    states_.resize(2 * count);
    positions_.resize(3 * states_.size());
    outputs_.resize(kRadianceOutputs * states_.size());
  }

  std::vector<RayState> rays_ = std::vector<RayState>(kRaysPerBundle);
  std::vector<int> live_;
  std::vector<float> positions_, outputs_;
  std::vector<SampleState> states_;
};

class CpuRayRenderer final : public RayRenderer {
 public:
  CpuRayRenderer(const Kernels& kernels, const Field& field, const Medium& medium)
      : kernels_(kernels), field_(field), medium_(medium.view()) {}

  void trace(std::span<const Ray> rays, std::span<RayResult> results) const override {
    parallelRuns(rays.size(), kRaysPerBundle, [&](size_t begin, size_t end) {
      Bundle::ofThread().trace(kernels_, field_, medium_, rays.subspan(begin, end - begin), results.subspan(begin));
    });
  }

 private:
  const Kernels& kernels_;
  const Field& field_;
  MediumView medium_;
};

class CpuRayTrainer final : public RayTrainer {
 public:
  CpuRayTrainer(const Kernels& kernels, const Field& field, std::unique_ptr<Trainer> trainer, size_t largestBatch)
      : kernels_(kernels),
        field_(field),
        trainer_(std::move(trainer)),
        largest_(largestBatch),
        pool_(kLayout, largestBatch + kPadding) {}

  void enter(const Medium& medium) override {
    medium_ = medium.view();
    marks_ = Occupancy(medium_.side);
  }

  size_t forwardBackward(const RayBatch& batch, std::span<RayResult> results) override {
    const size_t bundles = (batch.rays.size() + kRaysPerBundle - 1) / kRaysPerBundle;
    if (bundles > backward_.size()) backward_.resize(bundles);
    const auto trace = [&](size_t bundle) { traceBundle(batch, bundle, results); };
    parallelFor(bundles, std::cref(trace));
    size_t total = 0;
    for (BackwardSamples& backward : std::span(backward_).first(bundles))
      backward.first = std::exchange(total, total + backward.samples.size());
    const auto store = [&](size_t bundle) { storeBackwardSamples(backward_[bundle]); };
    parallelFor(bundles, std::cref(store));
    trainer_->forwardBackward({.pool = &pool_,
                               .count = std::min(total, largest_),
                               .gradientScale = batch.loss.gradientScale / static_cast<float>(batch.rays.size())});
    return total;
  }

  Occupancy downloadMarks() override { return marks_; }
  Trainer& trainer() override { return *trainer_; }

 private:
  /// Keeps the pool's planes from competing for the same cache sets.
  static constexpr size_t kPadding = 80;
  /// The samples of one bundle to learn from: a position, then the slopes.
  struct alignas(64) BackwardSamples {
    std::vector<std::array<float, 3 + kRadianceOutputs>> samples;
    size_t first = 0;
  };

  void traceBundle(const RayBatch& batch, size_t index, std::span<RayResult> results) {
    const size_t first = index * kRaysPerBundle, count = std::min(kRaysPerBundle, batch.rays.size() - first);
    Bundle& bundle = Bundle::ofThread();
    bundle.trace(kernels_, field_, medium_, batch.rays.subspan(first, count), results.subspan(first));
    auto& samples = backward_[index].samples;
    samples.clear();
    const auto mark = [&](uint32_t cell) {
      const std::atomic_ref word(marks_.words[cell / 32]);
      if ((word.load(std::memory_order_relaxed) >> cell % 32 & 1) == 0)
        word.fetch_or(1U << cell % 32, std::memory_order_relaxed);
    };
    const auto learn = [&](const float* position, const float* derivatives) {
      std::copy_n(derivatives, kRadianceOutputs, std::copy_n(position, 3, samples.emplace_back().begin()));
    };
    for (size_t ray = 0; ray < count; ++ray) {
      differentiate(medium_, batch.rays[first + ray], batch.targets[first + ray], batch.loss, bundle.state(ray),
                    bundle.samples(), mark, learn);
    }
  }

  void storeBackwardSamples(const BackwardSamples& backward) {
    const size_t end = std::min(backward.first + backward.samples.size(), largest_);
    for (int plane = 0; plane < 3 + kRadianceOutputs; ++plane) {
      float* numbers = pool_.plane(plane);
      for (size_t at = backward.first; at < end; ++at) numbers[at] = backward.samples[at - backward.first][plane];
    }
  }

  const Kernels& kernels_;
  const Field& field_;
  std::unique_ptr<Trainer> trainer_;
  size_t largest_;
  CpuPool pool_;
  MediumView medium_{};
  Occupancy marks_;
  std::vector<BackwardSamples> backward_;
};

}  // namespace

std::unique_ptr<RayRenderer> makeRayRenderer(const Kernels& kernels, const Field& field, const Medium& medium) {
  return std::make_unique<CpuRayRenderer>(kernels, field, medium);
}

std::unique_ptr<RayTrainer> makeRayTrainer(const Kernels& kernels, const Field& field, std::unique_ptr<Trainer> trainer,
                                           size_t largestBatch) {
  return std::make_unique<CpuRayTrainer>(kernels, field, std::move(trainer), largestBatch);
}

}  // namespace skewfield::cpu
