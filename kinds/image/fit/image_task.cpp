#include "kinds/image/fit/image_task.hpp"

#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "core/field/support.hpp"
#include "kinds/image/model/image_file.hpp"

namespace skewfield {
namespace {

constexpr size_t kFirstLevels = 4, kLevels = 7;
constexpr float kToleranceRatio = 6;
/// In units of the target error, at a spacing of one pixel.
constexpr double kFinestStepRatio = 6.2, kWorthAVertex = 0.6;
/// Brighter pixels of an HDR image are left to the residual.
constexpr float kMaxPeaks = 4;

/// In pixels, between the vertices of a level.
double spacingOf(size_t level) { return 64 / static_cast<double>(1U << level); }

}  // namespace

ImageTask::ImageTask(const ImageHeader& header, const Planes& tile, Lattice lattice, uint64_t seed,
                     std::optional<PlaneResidual> alpha)
    : tile_(tile),
      colours_(header.format.colours),
      peak_(header.peak),
      lattice_(lattice),
      seed_(seed),
      order_(shuffledIndices(tile.pixels(), seed)),
      alpha_(std::move(alpha)) {}

size_t ImageTask::codedSize(const Field& field) const { return encodeTile({field, {}, alpha_}, tile_.width).size(); }

float ImageTask::target(size_t pixel, int output) const {
  float sum = 0;
  for (int colour = 0; colour < colours_; ++colour)
    sum += (colours_ == 1 ? 1 : kOutputsOfColours[output][colour]) *
           std::clamp(tile_.channels[colour][pixel] / peak_, -kMaxPeaks, kMaxPeaks);
  return kOutputPerPeak * sum;
}

ImageTask::Probe ImageTask::probe(const Evaluator* evaluator, size_t count) const {
  std::vector<uint32_t> pixels(order_.begin(), order_.begin() + static_cast<ptrdiff_t>(std::min(count, order_.size())));
  Probe probe{{}, std::vector<float>(pixels.size(), 1)};
  for (const uint32_t pixel : pixels) addPixelPosition(probe.positions, pixel, tile_.width);
  if (evaluator == nullptr) return probe;
  std::vector<float> outputs(pixels.size() * colours_);
  evaluator->evaluate(probe.positions, outputs, {});
  for (size_t at = 0; at < pixels.size(); ++at) {
    float squares = 0;
    for (int output = 0; output < colours_; ++output)
      squares += std::pow(outputs[at * colours_ + output] - target(pixels[at], output), 2.0F);
    probe.errors[at] = std::sqrt(squares / static_cast<float>(colours_));
  }
  return probe;
}

Level ImageTask::levelFor(size_t level, const Evaluator* evaluator, double threshold) const {
  constexpr double kProbesPerVertex = 8;
  const double spacing = spacingOf(level);
  const Probe probed =
      probe(evaluator,
            static_cast<size_t>(kProbesPerVertex * static_cast<double>(order_.size()) / (spacing * spacing)) + 8192);
  const float scale = latticeScale(lattice_, 2, kImageTileSide / spacing);
  std::vector<Vertex> vertices =
      verticesWhereWrong(lattice_, scale, {probed.positions, 2}, probed.errors, static_cast<float>(threshold));
  if (vertices.empty()) vertices.emplace_back();
  // The eye and most cameras take colour at half the resolution, so the finest level holds brightness alone.
  return Level::sparse(scale, colours_ == 1 || level + 1 == kLevels ? 1 : kMaxFeatures, vertices);
}

Field ImageTask::initialField() {
  std::vector<Level> levels;
  for (size_t level = 0; level < kFirstLevels; ++level) levels.push_back(levelFor(level, nullptr, 0));
  Field field(lattice_, 2, levels, {.hiddenLayers = 1, .outputs = colours_});
  initialiseAsSum(field, seed_);
  return field;
}

std::optional<Level> ImageTask::finerLevel(const Field& field, const Evaluator& evaluator, double error) {
  const size_t level = field.levels().size();
  if (level == kLevels) return std::nullopt;
  return levelFor(level, &evaluator, kWorthAVertex * error / spacingOf(level));
}

Samples ImageTask::chunk(size_t index) {
  Samples samples({2, colours_}, kChunkSamples);
  std::vector<float> position;
  for (size_t at = 0; at < kChunkSamples; ++at, position.clear()) {
    const uint32_t pixel = order_[(index * kChunkSamples + at) % order_.size()];
    addPixelPosition(position, pixel, tile_.width);
    for (int axis = 0; axis < 2; ++axis) samples.plane(axis)[at] = position[axis];
    for (int output = 0; output < colours_; ++output)
      samples.plane(samples.layout().target(output))[at] = target(pixel, output);
    samples.plane(samples.layout().weight())[at] = kToleranceRatio / static_cast<float>(colours_);
  }
  return samples;
}

double ImageTask::error(const Evaluator& evaluator) const {
  const Probe probed = probe(&evaluator, 2 * kChunkSamples);
  double squares = 0;
  for (const float error : probed.errors) squares += error * error;
  return std::sqrt(squares / static_cast<double>(probed.errors.size()));
}

Tuning ImageTask::tuning(const Field& field) const {
  // A coarse vertex touches many samples, so it earns a finer step.
  constexpr double kStepPower = -0.7;
  Tuning tuning{.toleranceRatio = kToleranceRatio, .penalty = 0.3F, .minBatch = order_.size() / 16};
  for (size_t level = 0; level < field.levels().size(); ++level)
    tuning.stepRatios.push_back(static_cast<float>(kFinestStepRatio * std::pow(spacingOf(level), kStepPower)));
  return tuning;
}

}  // namespace skewfield
