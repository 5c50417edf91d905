#include "core/sdf/sdf_task.hpp"

#include <algorithm>
#include <cstdio>

#include "core/base/key_map.hpp"
#include "core/base/parallel.hpp"
#include "core/base/tune.hpp"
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
constexpr size_t kDistantChunks = 16;

/// Most samples lie in a skin this thick around the surface. Putting them exactly on it would reward a field
/// for going flat there.
constexpr float kSkin = 8e-4F;
constexpr float kNearby = 0.06F;

float scaleOf(Lattice lattice, size_t level) {
  return latticeScale(lattice, 3, kCoarsestResolution) * static_cast<float>(1U << level);
}

int featuresOf(size_t level) { return level < tune("F2", 0) ? 2 : 1; }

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
  return Level::sparse(scale, featuresOf(index), verticesCovering(lattice_, scale, shape_.frame().domain()));
}

Field SdfTask::initialField() {
  std::vector<Level> levels;
  for (size_t level = 0; level < kFirstLevels; ++level) levels.push_back(fullLevel(level));
  Field field(lattice_, 3, levels,
              {.width = static_cast<int>(tune("W", 16)), .hiddenLayers = static_cast<int>(tune("H", 2))});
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
  const std::vector<Vertex> vertices =
      verticesWhereWrong(lattice_, scale, points, errors, static_cast<float>(tune("SUP", 1) * error));
  if (vertices.empty() || vertices.size() > kMostVertices) return std::nullopt;
  return Level::sparse(scale, featuresOf(level), vertices);
}

size_t SdfTask::chunksFor(const Field& field) const {
  // The finest level's samples must outnumber its cells everywhere, not only where it has vertices.
  const double scale = field.levels().back().scale;
  const double samples =
      std::min(tune("SPC", 16) * shape_.area() * scale * scale, 40.0 * static_cast<double>(field.parameters().size()));
  return static_cast<size_t>(samples / kChunkSamples) + (field.levels().size() < kFullLevels ? 3 : 6);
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

Samples SdfTask::chunk(size_t index) {
  constexpr size_t kSixteenth = kChunkSamples / 16;
  if (index < kDistantChunks) {
    distantSamples_.push_back(aroundSurface(3 * kSixteenth, 2 * kSkin, kNearby, 3 * index));
    std::ranges::copy(throughoutDomain(kSixteenth, 3 * index + 1), std::back_inserter(distantSamples_.back()));
  }
  std::vector<Sample> all = aroundSurface(12 * kSixteenth, 0, static_cast<float>(tune("SKIN", kSkin)), 3 * index + 2);
  std::ranges::copy(distantSamples_[index % kDistantChunks], std::back_inserter(all));

  Samples samples({}, kChunkSamples);
  const SampleLayout layout = samples.layout();
  const float d0 = tune("D0", 4e-3), wfloor = tune("WF", 0.05), tol = tune("TOL", 0.02);
  for (size_t at = 0; at < kChunkSamples; ++at) {
    // Dealt out like cards, so that every batch holds each kind of sample from all over the shape.
    const Sample& sample = all[at % 1024 * (kChunkSamples / 1024) + at / 1024];
    for (int axis = 0; axis < 3; ++axis) samples.plane(axis)[at] = sample.position[axis];
    const float away = std::abs(sample.distance);
    samples.plane(layout.target(0))[at] = sample.distance * kOutputPerUnit;
    // Bytes should go to the surface: elsewhere an error of a few per cent harms nobody.
    samples.plane(layout.weight())[at] = wfloor + 1 / (1 + away / d0);
    samples.plane(layout.tolerance())[at] = tol * away * kOutputPerUnit;
  }
  return samples;
}

double SdfTask::error(const Evaluator& evaluator) const {
  const SurfaceError error = gauge_.measure(distancesOf(evaluator));
  if (tune("V", 0) > 1)
    fprintf(stderr, "   mean %.3g p99 %.3g slope %.3f deg %.2f\n", error.mean, error.p99, error.slope,
            error.normalDegrees);
  // The mean alone would let flat faces pay for ragged edges.
  return outputError(std::max(error.mean, error.p99 / 5.7));
}

float SdfTask::toleranceRatio() const { return tune("HUB", 2); }

}  // namespace skewfield
