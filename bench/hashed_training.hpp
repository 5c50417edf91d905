#pragma once
// The training and the noise of the paper's experiments.

#include <complex>
#include <numbers>

#include "bench/hashed_field.hpp"
#include "core/base/monitor.hpp"
#include "core/base/random.hpp"
#include "cpu/backend.hpp"

namespace skewfield {

inline std::vector<float> pointsOf(const Samples& samples, size_t count) {
  const size_t dims = samples.layout().dims;
  std::vector<float> points(count * dims);
  for (size_t at = 0; at < points.size(); ++at) points[at] = samples.plane(static_cast<int>(at % dims))[at / dims];
  return points;
}

inline double psnrOn(const Field& field, const Samples& samples, const Backend& backend) {
  const SampleLayout layout = samples.layout();
  std::vector<float> values(samples.count() * layout.outputs);
  backend.evaluator(field)->evaluate(pointsOf(samples, samples.count()), values, {});
  double squares = 0;
  for (size_t at = 0; at < values.size(); ++at)
    squares += std::pow(
        values[at] - samples.plane(layout.target(static_cast<int>(at % layout.outputs)))[at / layout.outputs], 2);
  return -10 * std::log10(squares / static_cast<double>(values.size()));
}

struct TimedFit {
  double psnr = 0, seconds = HUGE_VAL;
};

class HashedTraining {
 public:
  HashedTraining(const Samples& training, Samples test, size_t batch,
                 std::shared_ptr<const Backend> backend = cpu::makeBackend())
      : backend_(std::move(backend)),
        pool_(backend_->pool(training.layout(), training.count())),
        test_(std::move(test)),
        batch_(batch),
        batches_(training.count() / batch) {
    pool_->write(0, training);
  }

  /// The best PSNR of the learning rates, and the least time.
  TimedFit fit(const Field& start, int steps, const std::vector<double>& rates = {0.01, 0.03}) const {
    TimedFit best;
    for (const double rate : rates) {
      Field field = start;
      const auto trainer = backend_->trainer(field, batch_);
      const Stopwatch watch;
      for (int step = 0; step < steps; ++step) {
        const double rateScale =
            std::min(1.0, (step + 1) / 20.0) * (0.5 + 0.5 * std::cos(std::numbers::pi * step / steps));
        trainer->forwardBackward({pool_.get(), step % batches_ * batch_, batch_});
        trainer->update(
            std::vector<GroupUpdate>(field.groups().size(), {.learningRate = static_cast<float>(rate * rateScale)}));
      }
      // The download waits for the device.
      trainer->downloadParameters(field.parameters());
      best.seconds = std::min(best.seconds, watch.seconds());
      best.psnr = std::max(best.psnr, psnrOn(field, test_, *backend_));
    }
    return best;
  }

 private:
  std::shared_ptr<const Backend> backend_;
  std::unique_ptr<SamplePool> pool_;
  Samples test_;
  size_t batch_, batches_;
};

inline HashedShape noiseShape(int dims) {
  return {.dims = dims, .levels = 4, .tableBits = 19, .coarsest = 2, .finest = std::max(5.0, std::exp2(15.0 / dims))};
}

/// A sum of waves in random directions, nearly all within a range of 1. `turned` turns each wave's direction by half a
/// radian in each pair of neighbouring axes.
inline Samples noiseSamples(int dims, size_t count, uint64_t seed, bool turned = false) {
  constexpr int kWaves = 32;
  Samples samples({dims, 1}, count);
  Random places(seed), waves(0);
  std::generate_n(samples.plane(0), dims * count, [&] { return places.uniform(); });
  for (int wave = 0; wave < kWaves; ++wave) {
    std::vector<float> phases(count, waves.uniform(0, 2 * std::numbers::pi_v<float>)), slopes(dims);
    for (float& slope : slopes)
      slope = (waves.uniform(-15, 15) + waves.uniform(-15, 15) + waves.uniform(-15, 15)) /
              std::sqrt(static_cast<float>(dims));
    for (int axis = 0; axis < dims; ++axis) {
      if (turned && axis + 1 < dims) {
        const std::complex<float> pair = std::complex(slopes[axis], slopes[axis + 1]) * std::polar(1.0F, 0.5F);
        slopes[axis] = pair.real(), slopes[axis + 1] = pair.imag();
      }
      for (size_t at = 0; at < count; ++at) phases[at] += slopes[axis] * samples.plane(axis)[at];
    }
    for (size_t at = 0; at < count; ++at) samples.plane(dims)[at] += std::sin(phases[at]) / 24;
  }
  return samples;
}

}  // namespace skewfield
