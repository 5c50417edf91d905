#include "cpu/training/ray_trainer.hpp"

#include <atomic>

#include "core/base/parallel.hpp"
#include "core/rays/paired_ray_trainer.hpp"
#include "cpu/queries/ray_bundle.hpp"
#include "cpu/training/pool.hpp"
#include "cpu/training/ray_source.hpp"

namespace skewfield::cpu {
namespace {

/// More bundles than threads let one that is done early take another's.
constexpr size_t kBundlesPerThread = 4;
/// Fewer rays to a bundle would not fill the network's tiles.
constexpr size_t kFewestRays = 64;
/// To take in the rays' errors is about as much work as this many threads each have in storing the harvests.
constexpr size_t kThreadsPerRemembering = 4;

/// Samples that the bundles leave to learn from, each its inputs and then its outputs' derivatives.
template <int Inputs, int Outputs>
class Lessons {
 public:
  using List = std::vector<std::array<float, Inputs + Outputs>>;

  explicit Lessons(size_t most) : most_(most), pool_({Inputs, Outputs}, most + kPadding) {}

  /// Those past the most are left out. Safe from many threads.
  void store(const List& list, size_t first) {
    for (int plane = 0; plane < Inputs + Outputs; ++plane) {
      float* numbers = pool_.plane(plane);
      for (size_t at = first; at < std::min(first + list.size(), most_); ++at) numbers[at] = list[at - first][plane];
    }
  }
  Batch batch(size_t count, float unit) const {
    return {.pool = &pool_, .count = std::min(count, most_), .gradientScale = unit};
  }

 private:
  /// Keeps the pool's planes from competing for the same cache sets.
  static constexpr size_t kPadding = 80;

  size_t most_;
  CpuPool pool_;
};

using FieldLessons = Lessons<3, kRadianceOutputs>;
using ShaderLessons = Lessons<kShaderInputs, kShaderOutputs>;

class CpuRayTrainer final : public PairedRayTrainer<HostTrainer> {
 public:
  CpuRayTrainer(const QueryKernels& queries, const TrainingKernels& kernels, const Field& field,
                const ViewShader& shader, size_t largestBatch)
      : PairedRayTrainer(makeTrainer(kernels, field, largestBatch), makeTrainer(kernels, shader.network, largestBatch)),
        queries_(queries),
        kernels_(kernels),
        seen_(shader.seen),
        samples_(largestBatch),
        shaded_(largestBatch) {}

  void enter(const Medium& medium) override {
    medium_ = medium.view();
    marks_ = Occupancy(medium_.side);
  }

  void forwardBackward(RaySource& rays, const RayStep& step) override {
    auto& source = dynamic_cast<CpuRaySource&>(rays);
    const std::span<CpuRaySource::Drawn> drawn = source.draw(step.draw);
    const size_t length =
        std::clamp(drawn.size() / (kBundlesPerThread * threadCount()) + 1, kFewestRays, RayBundle::kMostRays);
    const size_t bundles = (drawn.size() + length - 1) / length;
    if (bundles > harvests_.size()) harvests_.resize(bundles);
    report_.probes.resize(std::min(step.probes, drawn.size()));
    const auto trace = [&](size_t task) {
      const size_t first = task * length;
      traceBundle(source.view(), step, drawn.subspan(first, std::min(length, drawn.size() - first)), harvests_[task]);
    };
    parallelFor(bundles, std::cref(trace));
    RayTotals& totals = report_.totals = {};
    size_t shaded = 0;
    for (Harvest& harvest : std::span(harvests_).first(bundles)) {
      harvest.firstSample = std::exchange(totals.learned, totals.learned + harvest.samples.size());
      harvest.firstShaded = std::exchange(shaded, shaded + harvest.shaded.size());
      harvest.firstHit = source.claimHits(harvest.hits.size());
      totals.hits += harvest.hits.size();
      totals.samples += harvest.totals.samples;
      totals.opacity += harvest.totals.opacity;
      totals.weight += harvest.totals.weight;
      totals.error += harvest.totals.error;
    }
    const size_t parts = threadCount() / kThreadsPerRemembering + 1;
    const auto store = [&](size_t task) {
      task < parts ? source.remember(task, parts) : storeHarvest(harvests_[task - parts], source);
    };
    parallelFor(parts + bundles, std::cref(store));
    const auto count = static_cast<float>(drawn.size());
    fieldTrainer().forwardBackward(samples_.batch(totals.learned, step.loss.gradientScale / count));
    shaderTrainer().forwardBackward(shaded_.batch(shaded, 1 / count));
  }

  void downloadReport(RayReport& report) override { report = report_; }
  Occupancy downloadMarks() override { return marks_; }

 private:
  /// What one bundle leaves.
  struct alignas(64) Harvest {
    FieldLessons::List samples;
    ShaderLessons::List shaded;
    std::vector<std::pair<Vec3f, float>> hits;
    RayTotals totals;
    size_t firstSample = 0, firstShaded = 0, firstHit = 0;
  };

  void traceBundle(const PhotosView& photos, const RayStep& step, std::span<CpuRaySource::Drawn> drawn,
                   Harvest& harvest) {
    std::array<Ray, RayBundle::kMostRays> rays;
    // Photos are far larger than any cache. In a loop of their own, many of their misses overlap.
    std::array<Photo::Texel, RayBundle::kMostRays> texels;
    for (size_t ray = 0; ray < drawn.size(); ++ray) texels[ray] = texelOf(photos, drawn[ray].pixel);
    std::array<RayTarget, RayBundle::kMostRays> targets;
    for (size_t ray = 0; ray < drawn.size(); ++ray) {
      const DrawnPixel& pixel = drawn[ray].pixel;
      rays[ray] = rayOf(photos, pixel);
      targets[ray] = targetOf(texels[ray], photos.uses[pixel.photo].gain, pixel.weight);
    }
    RayBundle& bundle = RayBundle::ofThread();
    bundle.trace(queries_, fieldTrainer().field(), medium_, std::span(rays).first(drawn.size()));
    harvest.samples.clear();
    harvest.shaded.clear();
    harvest.hits.clear();
    RayTotals& totals = harvest.totals = {};
    const auto mark = [&](uint32_t cell) {
      const std::atomic_ref word(marks_.words[cell / 32]);
      if ((word.load(std::memory_order_relaxed) >> cell % 32 & 1) == 0)
        word.fetch_or(1U << cell % 32, std::memory_order_relaxed);
    };
    const auto learn = [&](const float* position, const float* derivatives) {
      std::copy_n(derivatives, kRadianceOutputs, std::copy_n(position, 3, harvest.samples.emplace_back().begin()));
    };
    const auto differentiateTile = [&](std::span<const int> tile, Row* outputs) {
      std::array<RaySlopes, kTile> slopes;
      for (size_t at = 0; at < tile.size(); ++at) {
        const RayState& state = bundle.state(tile[at]);
        const float* direction = rays[tile[at]].direction;
        const RayTarget& target = targets[tile[at]];
        const float sheen[] = {outputs[0].at[at], outputs[1].at[at], outputs[2].at[at]};
        slopes[at] = slopesOf(state.result, sheen, seen_.gain(direction), target, step.loss);
        auto& lesson = harvest.shaded.emplace_back();
        forShaderInputs(state, direction, [&](int input, float value) { lesson[input] = value; });
        for (int channel = 0; channel < kShaderOutputs; ++channel)
          lesson[kShaderInputs + channel] = target.weight * (outputs[channel].at[at] = slopes[at].byShader[channel]);
      }
      const Row* byInputs = kernels_.backwardTile(shaderTrainer().field(), static_cast<int>(tile.size()));
      for (size_t at = 0; at < tile.size(); ++at) {
        float bySums[kRadianceOutputs];
        for (int sum = 0; sum < kRadianceOutputs; ++sum) bySums[sum] = byInputs[sum].at[at];
        for (int sum = 0; sum < kFirstFeature; ++sum) bySums[sum] += slopes[at].bySums[sum];
        differentiate(medium_, rays[tile[at]], drawn[tile[at]].pixel.weight, step.loss, bundle.state(tile[at]), bySums,
                      bundle.samples(), mark, learn);
      }
    };
    bundle.shade(queries_, shaderTrainer().field(), seen_, std::span(rays).first(drawn.size()),
                 std::cref(differentiateTile));
    for (size_t ray = 0; ray < drawn.size(); ++ray) {
      const RayTarget& target = targets[ray];
      const RayResult& result = bundle.state(ray).result;
      const float error = squaredError(result, target);
      CpuRaySource::finish(drawn[ray], step.draw, result, error);
      if (const auto& [x, y, z] = result.hit; x >= 0)
        harvest.hits.emplace_back(Vec3f{x, y, z}, std::sqrt(error) * target.weight);
      if (drawn[ray].number < report_.probes.size())
        report_.probes[drawn[ray].number] = {drawn[ray].pixel, target, result};
      totals.samples += result.samples;
      totals.opacity += result.alpha;
      totals.weight += target.weight;
      totals.error += error * target.weight;
    }
  }

  void storeHarvest(const Harvest& harvest, CpuRaySource& source) {
    samples_.store(harvest.samples, harvest.firstSample);
    shaded_.store(harvest.shaded, harvest.firstShaded);
    for (size_t at = 0; at < harvest.hits.size(); ++at)
      source.storeHit(harvest.firstHit + at, harvest.hits[at].first, harvest.hits[at].second);
  }

  const QueryKernels& queries_;
  const TrainingKernels& kernels_;
  SeenDirections seen_;
  FieldLessons samples_;
  ShaderLessons shaded_;
  MediumView medium_{};
  Occupancy marks_;
  std::vector<Harvest> harvests_;
  RayReport report_;
};

}  // namespace

std::unique_ptr<RayTrainer> makeRayTrainer(const QueryKernels& queries, const TrainingKernels& kernels,
                                           const Field& field, const ViewShader& shader, size_t largestBatch) {
  return std::make_unique<CpuRayTrainer>(queries, kernels, field, shader, largestBatch);
}

}  // namespace skewfield::cpu
