#include "core/sdf/sdf_task.hpp"

#include <algorithm>

#include "core/base/key_map.hpp"
#include "core/base/parallel.hpp"
#include "core/field/initialise.hpp"
#include "core/field/support.hpp"
#include "core/sdf/sdf_model.hpp"

namespace skewfield {
namespace {

constexpr int kCoarsestResolution = 4;
constexpr size_t kFirstLevels = 3, kFullLevels = 4, kMostLevels = 11;
constexpr size_t kMostVertices = size_t{1} << 22;
constexpr size_t kGaugePoints = 40000;
constexpr size_t kSamplesPerTask = 1024;
constexpr size_t kDistantChunks = 16, kThickSkinChunks = 3;
constexpr size_t kUniformSamples = kChunkSamples / 8, kNearbySamples = kChunkSamples / 8;
constexpr size_t kSkinSamples = kChunkSamples - kUniformSamples - kNearbySamples;
constexpr float kClosest = 1.5e-3F, kThickSkin = 4e-3F, kNearby = 0.06F;

float scaleOf(Lattice lattice, size_t level) {
  return latticeScale(lattice, 3, kCoarsestResolution) * static_cast<float>(1U << level);
}

DistanceFunction distancesOf(const Evaluator& evaluator) {
  return [&evaluator](std::span<const Vec3f> points, std::span<float> distances) {
    evaluator.evaluate(flat(points), distances, {});
    for (float& distance : distances) distance /= kOutputPerUnit;
  };
}

}  // namespace

SdfTask::SdfTask(const Shape& shape, Lattice lattice, uint64_t seed)
    : shape_(shape), lattice_(lattice), seed_(seed), gauge_(shape, kGaugePoints, seed + 1) {}

double SdfTask::outputError(double surfaceError) const {
  return surfaceError * shape_.frame().diagonal() * kOutputPerUnit;
}

Level SdfTask::fullLevel(size_t index) const {
  const float scale = scaleOf(lattice_, index);
  return Level::sparse(scale, 1, verticesCovering(lattice_, scale, shape_.frame().domain()));
}

Field SdfTask::initialField() {
  std::vector<Level> levels;
  for (size_t level = 0; level < kFirstLevels; ++level) levels.push_back(fullLevel(level));
  Field field(lattice_, 3, levels, {});
  initialiseAsSum(field, seed_);
  return field;
}

std::optional<Level> SdfTask::finerLevel(const Field& field, const Evaluator& evaluator, double error) {
  const size_t level = field.levels().size();
  if (level < kFullLevels) return fullLevel(level);
  if (level == kMostLevels) return std::nullopt;

  // Enough probes to touch nearly every cell that the surface crosses.
  const float scale = scaleOf(lattice_, level);
  const auto probes = static_cast<size_t>(std::clamp(8.0 * shape_.area() * scale * scale, 1e5, 8e6));
  std::vector<Vec3f> points(probes);
  std::vector<float> errors(probes);
  parallelRuns(probes, kSamplesPerTask, [&](size_t begin, size_t end) {
    Random random(seed_ + level, begin);
    for (size_t at = begin; at < end; ++at) {
      points[at] =
          shape_.surfacePoint((static_cast<double>(at) + random.uniform()) / static_cast<double>(probes), random)
              .position;
    }
  });
  evaluator.evaluate(flat(points), errors, {});
  const std::vector<Vertex> vertices = verticesWhereWrong(lattice_, scale, points, errors, static_cast<float>(error));
  if (vertices.empty() || vertices.size() > kMostVertices) return std::nullopt;
  return Level::sparse(scale, 1, vertices);
}

bool SdfTask::focus(double error) {
  const auto skin = static_cast<float>(6 * error / kOutputPerUnit);
  if (skin < 1.3F * skin_ && skin_ < 1.3F * skin) return false;
  skin_ = skin;
  thickSkinSamples_.clear();
  return true;
}

size_t SdfTask::chunksFor(const Field& field) const {
  // The finest level's samples must outnumber its cells everywhere, not only where it has vertices.
  const double scale = field.levels().back().scale;
  const double samples =
      std::min(16.0 * shape_.area() * scale * scale, 40.0 * static_cast<double>(field.parameters().size()));
  return std::max(kDistantChunks, static_cast<size_t>(samples / kChunkSamples));
}

std::vector<SdfTask::Sample> SdfTask::aroundSurface(size_t count, float nearest, float farthest,
                                                    uint64_t stream) const {
  std::vector<Sample> samples(count);
  parallelRuns(count, kSamplesPerTask, [&](size_t begin, size_t end) {
    Random random(seed_, stream * kChunkSamples + begin);
    for (size_t at = begin; at < end; ++at) {
      // Walking the surface in order keeps the search trees in cache.
      const SurfacePoint on =
          shape_.surfacePoint((static_cast<double>(at) + random.uniform()) / static_cast<double>(count), random);
      const float reach =
          nearest > 0 ? nearest * std::pow(farthest / nearest, random.uniform()) : random.uniform(-farthest, farthest);
      const Vec3f position =
          shape_.frame().domain().clamp(on.position + (nearest > 0 ? random.direction() : on.normal) * reach);
      samples[at] = {position, shape_.signedDistance(position, std::abs(reach))};
    }
  });
  return samples;
}

std::vector<SdfTask::Sample> SdfTask::throughoutDomain(size_t count, uint64_t stream) const {
  std::vector<Sample> samples(count);
  const Box3f domain = shape_.frame().domain();
  parallelRuns(count, kSamplesPerTask / 4, [&](size_t begin, size_t end) {
    Random random(seed_, stream * kChunkSamples + begin);
    for (size_t at = begin; at < end; ++at) {
      // Some land on the walls, whose values every query from outside builds on.
      const Vec3f position = domain.clamp(random.inside(domain.padded(0.02F)));
      samples[at] = {position, shape_.signedDistance(position, 2)};
    }
  });
  return samples;
}

std::vector<SdfTask::Sample> SdfTask::inSkin(size_t index) {
  const auto fresh = [&] { return aroundSurface(kSkinSamples, 0, skin_, 3 * index + 2); };
  if (skin_ < kThickSkin) return fresh();
  if (index < kThickSkinChunks) thickSkinSamples_.push_back(fresh());
  return thickSkinSamples_[index % kThickSkinChunks];
}

Samples SdfTask::chunk(size_t index) {
  if (index < kDistantChunks && index == distantSamples_.size()) {
    distantSamples_.push_back(aroundSurface(kNearbySamples, kClosest, kNearby, 3 * index));
    std::ranges::copy(throughoutDomain(kUniformSamples, 3 * index + 1), std::back_inserter(distantSamples_.back()));
  }
  std::vector<Sample> all = inSkin(index);
  std::ranges::copy(distantSamples_[index % kDistantChunks], std::back_inserter(all));

  Samples samples({}, kChunkSamples);
  const SampleLayout layout = samples.layout();
  for (size_t at = 0; at < kChunkSamples; ++at) {
    // Dealt out like cards, so that every batch holds each kind of sample from all over the shape.
    const size_t dealt = at % 1024 * (kChunkSamples / 1024) + at / 1024;
    const Sample& sample = all[dealt];
    for (int axis = 0; axis < 3; ++axis) samples.plane(axis)[at] = sample.position[axis];
    samples.plane(layout.target(0))[at] = sample.distance * kOutputPerUnit;
    // Bytes should go to the surface: elsewhere an error of a few per cent harms nobody.
    const float away = std::abs(sample.distance);
    const bool uniform = dealt >= kChunkSamples - kUniformSamples;
    samples.plane(layout.weight())[at] = uniform ? 1.5F : 0.3F + 1 / (1 + away / (5 * skin_));
    samples.plane(layout.tolerance())[at] = ((uniform ? 0.01F : 0) + 0.02F * away) * kOutputPerUnit;
  }
  return samples;
}

double SdfTask::error(const Evaluator& evaluator) const {
  const SurfaceError error = gauge_.measure(distancesOf(evaluator));
  // The mean alone would let flat faces pay for ragged edges. The margins cover the luck of the gauge's points.
  return outputError(std::max(error.mean * 1.02, error.p99 / 5.6));
}

float SdfTask::toleranceRatio() const { return 4; }

}  // namespace skewfield
