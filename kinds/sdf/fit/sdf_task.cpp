#include "kinds/sdf/fit/sdf_task.hpp"

#include <algorithm>

#include "codec/field/field_codec.hpp"
#include "core/base/key_map.hpp"
#include "core/base/parallel.hpp"
#include "core/field/initialise.hpp"
#include "core/field/support.hpp"
#include "kinds/sdf/fit/point_values.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {
namespace {

constexpr int kCoarsestResolution = 4;
constexpr size_t kFirstLevels = 3;    ///< Fewer cannot hold even a rough shape.
constexpr size_t kFullLevels = 4;     ///< These are small enough to cover all of space.
constexpr size_t kMaxSdfLevels = 11;  ///< Ends the growth of a field that cannot reach its goal.
constexpr size_t kMaxLevelVertices = size_t{1} << 22;
constexpr size_t kErrorPoints = 40000;
/// This many probes to a cell touch nearly every cell that the surface crosses.
constexpr double kProbesPerCell = 8;
/// The fewest in all.
constexpr double kMinProbes = 1e5;
/// The most in all.
constexpr double kMaxProbes = 8e6;
/// Hard points count as this many times the error, so that they are sure to get vertices.
constexpr double kHardPointError = 10;
/// The band's half width, in errors, and how far it may lag behind that before its samples are made again.
constexpr double kBandPerError = 6;
constexpr float kBandTooNarrow = 1.3F;       ///< Samples are drawn again once the error outgrows their band by this.
constexpr float kBandTooWide = 1.6F;         ///< A wide band only wastes samples, so it may be further off.
constexpr double kSamplesPerCell = 24;       ///< With fewer, the field fits the samples and not the surface.
constexpr double kSamplesPerParameter = 40;  ///< A sparse field needs no more than this.
constexpr size_t kProbesPerTask = 1024;
/// A bound on the worst error is checked at so many points, for it to hold between them too.
constexpr size_t kBoundPoints = 400000;
/// Errors over this share of the bound get samples and vertices of their own.
constexpr float kMendedShare = 0.6F;
/// The fit keeps under this share, which leaves room for the points that it does not check.
constexpr double kKeptShare = 0.85;
/// The bound is looked at once the mean is within this factor of its goal.
constexpr double kBoundFrom = 2;
/// One bad place would set too fast a learning rate for all, so it counts for at most this many times the goal.
constexpr double kMostBoundedError = 2.5;
/// Cells that are much smaller than the bound get too few samples, and grow spikes of their own.
constexpr double kMostCellsPerBound = 2;
/// Under a bound the band is at least this many times as wide, or a second surface could form just outside it.
constexpr float kBandPerBound = 2;

/// A linear field in unit lengths. Beyond its domain it goes on from the nearest wall.
class UnitDistances final : public Evaluator {
 public:
  UnitDistances(const Evaluator& field, const Box3f& domain) : field_(field), domain_(domain) {}

  void evaluate(std::span<const float> points, std::span<float> values, std::span<float> gradients) const override {
    std::vector<Vec3f> inside(values.size());
    for (size_t at = 0; at < inside.size(); ++at)
      inside[at] = domain_.clamp({points[3 * at], points[3 * at + 1], points[3 * at + 2]});
    field_.evaluate(flat(inside), values, gradients);
    for (const std::span<float> numbers : {values, gradients}) {
      for (float& number : numbers) number /= kOutputPerUnit;
    }
  }

 private:
  const Evaluator& field_;
  Box3f domain_;
};

float scaleOf(Lattice lattice, size_t level) {
  return latticeScale(lattice, 3, kCoarsestResolution) * static_cast<float>(1U << level);
}

}  // namespace

SdfTask::SdfTask(const Shape& shape, const SurfaceLimits& limits, Lattice lattice, uint64_t seed)
    : shape_(shape),
      limits_(limits),
      lattice_(lattice),
      seed_(seed),
      sampler_(shape, seed),
      errorMeter_(shape, kErrorPoints, seed + 1) {
  if (limits.worst > 0) worstMeter_.emplace(shape, kBoundPoints, seed + 2);
}

std::vector<Deviation> SdfTask::deviationsOf(const Field& field, const Evaluator& evaluator, double meanError) const {
  if (!worstMeter_ || meanError > kBoundFrom * goal()) return {};
  const float least = kMendedShare * limits_.worst;
  std::vector<Deviation> deviations =
      worstMeter_->measure(UnitDistances(evaluator, shape_.frame().domain()), peaksOf(field), least);
  if (deviations.front().error <= least) deviations.clear();
  return deviations;
}

size_t SdfTask::codedSize(const Field& field) const { return encodeField(field).size(); }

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
  if (level == kMaxSdfLevels) return std::nullopt;

  const float scale = scaleOf(lattice_, level);
  if (worstMeter_ && scale * limits_.worst > kMostCellsPerBound && meanErrorOf(evaluator) < goal()) return std::nullopt;
  const auto probes =
      static_cast<size_t>(std::clamp(kProbesPerCell * shape_.area() * scale * scale, kMinProbes, kMaxProbes));
  std::vector<Vec3f> points(probes);
  std::vector<float> errors(probes);
  parallelRuns(probes, kProbesPerTask, [&](size_t begin, size_t end) {
    Random random(seed_ + level, begin);
    for (size_t at = begin; at < end; ++at) {
      points[at] = shape_.spreadPoint(at, probes, random).position;
    }
  });
  evaluator.evaluate(flat(points), errors, {});
  if (level == kFullLevels) {
    // This level also sharpens the ridges that the full ones rounded off.
    std::ranges::copy(sampler_.hardPoints(distancesOf(evaluator, kOutputPerUnit)), std::back_inserter(points));
    errors.resize(points.size(), static_cast<float>(kHardPointError * error));
  }
  // A place that is past the bound gets all the vertices around it, however good the rest is there.
  for (const Deviation& deviation : deviationsOf(field, evaluator, error))
    points.push_back(shape_.frame().domain().clamp(deviation.position));
  errors.resize(points.size(), static_cast<float>(kHardPointError * error));
  const std::vector<Vertex> vertices =
      verticesWhereWrong(lattice_, scale, {flat(points)}, errors, static_cast<float>(error));
  if (vertices.empty() || vertices.size() > kMaxLevelVertices) return std::nullopt;
  return Level::sparse(scale, 1, vertices);
}

std::optional<Field> SdfTask::widened(const Field& field) const {
  if (pinned_.empty()) return std::nullopt;
  std::vector<Level> levels = field.levels();
  for (Level& level : std::span(levels).subspan(std::min(kFullLevels, levels.size())))
    level = withMoreVertices(level, verticesTouched(lattice_, level.scale, {flat(pinned_)}));
  return withVertices(field, levels);
}

bool SdfTask::focus(const Field& field, const Evaluator& evaluator, double error) {
  const float band =
      std::max(static_cast<float>(kBandPerError * error / kOutputPerUnit), kBandPerBound * limits_.worst);
  // Until the levels that cover the domain have been trained, every point is hard.
  const std::vector<Vec3f> spots = field.levels().size() > kFullLevels
                                       ? sampler_.hardPoints(distancesOf(evaluator, kOutputPerUnit))
                                       : std::vector<Vec3f>();
  sampler_.oversample(spots);
  const std::vector<Deviation> deviations = deviationsOf(field, evaluator, worstMeter_ ? meanErrorOf(evaluator) : 0);
  sampler_.pin(deviations);
  pinned_ = positionsOf(deviations);
  for (Vec3f& place : pinned_) place = shape_.frame().domain().clamp(place);
  const size_t chunks = bandChunksFor(field);
  const bool bandSuits = band < kBandTooNarrow * sampler_.band() && sampler_.band() < kBandTooWide * band;
  if (spots.empty() && deviations.empty() && bandSuits && chunks == sampler_.freshChunks()) return false;
  sampler_.setBand(bandSuits ? sampler_.band() : band, chunks);
  return true;
}

size_t SdfTask::chunksFor(const Field& field) const {
  return std::max(SdfSampler::kDistantChunks, bandChunksFor(field));
}

size_t SdfTask::bandChunksFor(const Field& field) const {
  // The finest level's samples must outnumber its cells everywhere, not only where it has vertices.
  const double scale = field.levels().back().scale;
  const double samples = std::min(kSamplesPerCell * shape_.area() * scale * scale,
                                  kSamplesPerParameter * static_cast<double>(field.parameters().size()));
  return std::min(kKeptChunks, static_cast<size_t>(samples / kChunkSamples) + 1);
}

double SdfTask::error(const Field& field, const Evaluator& evaluator) const {
  const double mean = meanErrorOf(evaluator);
  const std::vector<Deviation> deviations = deviationsOf(field, evaluator, mean);
  if (deviations.empty()) return mean;
  return std::max(mean, goal() * std::min(kMostBoundedError, deviations.front().error / (kKeptShare * limits_.worst)));
}

double SdfTask::meanErrorOf(const Evaluator& evaluator) const {
  return outputError(steeredError(errorMeter_.measure(distancesOf(evaluator, kOutputPerUnit))));
}

Tuning SdfTask::tuning(const Field& field) const {
  return {.toleranceRatio = 4, .penalty = 0.3, .stepRatios = std::vector<double>(field.levels().size(), 5)};
}

}  // namespace skewfield
