#include "kinds/volume/fit/volume_task.hpp"

#include "codec/bricks/brick_head.hpp"
#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "core/field/support.hpp"

namespace skewfield {
namespace {

constexpr size_t kFirstLevels = 3;  ///< Fewer cannot hold even a rough shape.
constexpr size_t kLevels = 4;       ///< Detail finer than four voxels costs less as a residual, and decodes faster.
/// The loss is quadratic up to this many times the error aimed at; the residual will see to larger errors.
constexpr float kToleranceRatio = 2;

constexpr auto kOutputPerValue = static_cast<float>(kFieldOutputPerExtent);

std::vector<float> fieldValues(const Evaluator& evaluator, PointSpan positions) {
  std::vector<float> values(positions.coordinates.size() / positions.dims);
  evaluator.evaluate(positions.coordinates, values, {});
  for (float& value : values) value /= kOutputPerValue;
  return values;
}

/// In voxels, between the vertices of a level.
double spacingOf(size_t level) { return 32 / static_cast<double>(1U << level); }

}  // namespace

VolumeTask::VolumeTask(PointSpan positions, std::span<const float> values, const FitSettings& settings)
    : positions_(positions),
      values_(values),
      lattice_(settings.lattice),
      seed_(settings.seed),
      order_(shuffledIndices(values.size(), seed_)) {}

float VolumeTask::scaleOf(size_t level) const {
  return latticeScale(lattice_, positions_.dims, kFieldSide / spacingOf(level));
}

Field VolumeTask::initialField() {
  const std::vector<float> everywhere(values_.size(), 1);
  std::vector<Level> levels;
  for (size_t level = 0; level < kFirstLevels; ++level) {
    const float scale = scaleOf(level);
    levels.push_back(Level::sparse(scale, 1, verticesWhereWrong(lattice_, scale, positions_, everywhere, 0)));
  }

  Field field(lattice_, positions_.dims, levels, {.hiddenLayers = 1});
  initialiseAsSum(field, seed_);
  return field;
}

std::optional<Level> VolumeTask::finerLevel(const Field& field, const Evaluator& evaluator, double error) {
  const size_t level = field.levels().size();
  if (level == kLevels) return std::nullopt;
  std::vector<float> errors = fieldValues(evaluator, positions_);
  for (size_t index = 0; index < errors.size(); ++index) errors[index] -= values_[index];
  const float scale = scaleOf(level);
  // A vertex that serves more voxels is worth its bytes at a smaller error.
  const auto threshold = static_cast<float>(2 * error / kOutputPerValue / spacingOf(level));
  const std::vector<Vertex> vertices = verticesWhereWrong(lattice_, scale, positions_, errors, threshold);
  return vertices.empty() ? std::nullopt : std::optional(Level::sparse(scale, 1, vertices));
}

Samples VolumeTask::chunk(size_t index) {
  Samples samples({positions_.dims, 1}, kChunkSamples);
  for (size_t at = 0; at < kChunkSamples; ++at) {
    const uint32_t voxel = order_[(index * kChunkSamples + at) % order_.size()];
    for (int axis = 0; axis < positions_.dims; ++axis)
      samples.plane(axis)[at] = positions_.coordinates[size_t{voxel} * positions_.dims + axis];
    samples.plane(samples.layout().target(0))[at] = values_[voxel] * kOutputPerValue;
    samples.plane(samples.layout().weight())[at] = kToleranceRatio;
  }
  return samples;
}

double VolumeTask::error(const Evaluator& evaluator) const {
  const std::vector<float> values = fieldValues(evaluator, positions_);
  double squares = 0;
  for (size_t index = 0; index < values.size(); ++index)
    squares += (values[index] - values_[index]) * (values[index] - values_[index]);
  return std::sqrt(squares / static_cast<double>(values.size())) * kOutputPerValue;
}

Tuning VolumeTask::tuning(const Field& field) const {
  // A coarse vertex touches many samples, so it earns a finer step.
  constexpr double kStepPower = -0.7;
  Tuning tuning{.toleranceRatio = kToleranceRatio, .penalty = 0.15, .minBatch = order_.size() / 64};
  for (size_t level = 0; level < field.levels().size(); ++level) {
    tuning.stepRatios.push_back(8 * std::pow(spacingOf(level), kStepPower));
  }
  return tuning;
}

FittedField fitChannelField(VolumeTask task, double rmse, const Budget& budget, const Backend& backend,
                            const Monitor& monitor) {
  return fitField(task, rmse * kOutputPerValue, {.seconds = budget.seconds, .steps = budget.steps}, backend, monitor,
                  true);
}

}  // namespace skewfield
