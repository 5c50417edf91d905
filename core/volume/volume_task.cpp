#include "core/volume/volume_task.hpp"

#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "core/field/support.hpp"

namespace skewfield {
namespace {

/// Detail finer than four voxels costs less as a residual, and decodes faster.
constexpr size_t kFirstLevels = 3, kLevels = 4;
/// The loss is quadratic up to this many times the error aimed at; the residual will see to larger errors.
constexpr float kToleranceRatio = 2;

/// In voxels, between the vertices of a level.
double spacingOf(size_t level) { return 32 / static_cast<double>(1U << level); }

float scaleOf(Lattice lattice, size_t level) { return latticeScale(lattice, 3, kRegionSide / spacingOf(level)); }

}  // namespace

VolumeTask::VolumeTask(const ChannelTarget& target, Lattice lattice, uint64_t seed)
    : target_(target),
      lattice_(lattice),
      seed_(seed),
      positions_(fittedPositions(*target.layout)),
      order_(shuffledIndices(positions_.size(), seed)) {}

Field VolumeTask::initialField() {
  const std::vector<float> everywhere(positions_.size(), 1);
  std::vector<Level> levels;
  for (size_t level = 0; level < kFirstLevels; ++level) {
    const float scale = scaleOf(lattice_, level);
    levels.push_back(Level::sparse(scale, 1, verticesWhereWrong(lattice_, scale, {flat(positions_)}, everywhere, 0)));
  }
  Field field(lattice_, 3, levels, {.hiddenLayers = 1});
  initialiseAsSum(field, seed_);
  return field;
}

std::optional<Level> VolumeTask::finerLevel(const Field& field, const Evaluator& evaluator, double error) {
  const size_t level = field.levels().size();
  if (level == kLevels) return std::nullopt;
  std::vector<float> errors = fieldValues(evaluator, positions_);
  for (size_t index = 0; index < errors.size(); ++index) errors[index] -= target_.values[index];
  const float scale = scaleOf(lattice_, level);
  // A vertex that serves more voxels is worth its bytes at a smaller error.
  const auto threshold = static_cast<float>(2 * error / kOutputPerSpan / spacingOf(level));
  const std::vector<Vertex> vertices = verticesWhereWrong(lattice_, scale, {flat(positions_)}, errors, threshold);
  return vertices.empty() ? std::nullopt : std::optional(Level::sparse(scale, 1, vertices));
}

Samples VolumeTask::chunk(size_t index) {
  Samples samples({}, kChunkSamples);
  for (size_t at = 0; at < kChunkSamples; ++at) {
    const uint32_t voxel = order_[(index * kChunkSamples + at) % order_.size()];
    for (int axis = 0; axis < 3; ++axis) samples.plane(axis)[at] = positions_[voxel][axis];
    samples.plane(samples.layout().target(0))[at] = target_.values[voxel] * kOutputPerSpan;
    samples.plane(samples.layout().weight())[at] = kToleranceRatio;
  }
  return samples;
}

double VolumeTask::error(const Evaluator& evaluator) const {
  const std::vector<float> values = fieldValues(evaluator, positions_);
  const double squares = target_.errorOf([&](size_t index) { return values[index]; }).squares;
  return std::sqrt(squares / static_cast<double>(values.size())) / target_.scale.span * kOutputPerSpan;
}

Tuning VolumeTask::tuning(const Field& field) const {
  Tuning tuning{.toleranceRatio = kToleranceRatio, .penalty = 0.15, .leastBatch = order_.size() / 64};
  for (size_t level = 0; level < field.levels().size(); ++level) {
    tuning.stepRatios.push_back(8 * std::pow(spacingOf(level), -0.7));
  }
  return tuning;
}

}  // namespace skewfield
