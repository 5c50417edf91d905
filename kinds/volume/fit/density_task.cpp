#include "kinds/volume/fit/density_task.hpp"

#include <numeric>

#include "codec/field/field_codec.hpp"
#include "core/base/key_map.hpp"
#include "core/base/parallel.hpp"
#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "core/field/support.hpp"
#include "kinds/volume/fit/density_reach.hpp"
#include "kinds/volume/fit/grid_motion.hpp"

namespace skewfield {
namespace {

/// In voxels, between the vertices of the usual finest level. One more may follow it, for edges and grain.
constexpr double kUsualSpacing = 1;
/// The coarsest level has about this many vertices across the density.
constexpr double kCoarsestAcross = 6;
constexpr int kStartingLevels = 3;         ///< Fewer cannot hold even a rough shape.
constexpr double kLeastFrameStep = 0.125;  ///< In voxels along the fourth axis. Nearer frames could not be told apart.
constexpr double kMostFrameStep = 1.5;     ///< Frames further apart need no more vertices of their own.
/// The prices suit a field that spends a bit for this many samples.
constexpr double kSamplesPerBit = 10;
/// Where the limits are just met, the weighted squares of the errors add up to about this many times those bits.
constexpr double kSquaresAtGoal = 1.5;
/// Once the worst load is under this, the prices of the others ease.
constexpr double kNearLoad = 6;
/// By no more than this factor at a time.
constexpr double kMostEasing = 0.5;
/// The loss is quadratic up to this many times the error aimed at, since light samples are meant to be further off.
constexpr float kQuadraticUpTo = 16;
/// The share by which the error may grow for each share of the rate saved.
constexpr double kDensityPenalty = 0.8;
/// The quantisation step of the usual finest level, over the error aimed at.
constexpr double kFinestStepRatio = 10;
/// A coarse vertex touches many samples, so its step goes as its spacing to this power.
constexpr double kStepPerSpacing = -1.5;
/// But it is never under this share of that one, since finer levels make up for its rounding.
constexpr double kLeastStepShare = 0.02;
/// Longer training about halves the error that growth leaves, so within this factor of the goal the usual finest level
/// is enough.
constexpr double kFinestGrownAt = 1.6;
/// Under this load, finer steps are enough, and no vertices are added.
constexpr double kWidenedAbove = 1.5;
/// Under a size limit, the prices suit no more than this many decibels. Those of a goal that is out of reach would
/// spend the bytes on empty space.
constexpr double kMostSizedDecibels = 42;
constexpr size_t kCopiesPerTask = 8192;
/// A batch has at least one in this many of the samples.
constexpr size_t kBatchesPerPass = 32;

/// Those that have a filled voxel within them or on their walls.
std::vector<Vertex> cellsAround(const FilledVoxels& filled, const Vec3i& centre) {
  std::vector<Vertex> cells;
  KeyMap<bool> seen;
  for (const auto& [low, distances] : filled.cubes()) {
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel) {
      if (distances[voxel] > 0) continue;
      const Vec3i at = low + voxelOffset(voxel) - centre + Vec3i::all(kMiddleDensityCell * kDensityCellSide);
      for (int corner = 0; corner < 8; ++corner) {
        const Vec3i own = (at - cubeCorner(corner)) / kDensityCellSide;
        const Vertex cell{own.x, own.y, own.z, 0};
        if (!std::exchange(seen[keyOf(cell)], true)) cells.push_back(cell);
      }
    }
  }
  std::ranges::sort(cells, comesBefore);
  return cells;
}

size_t filledCount(const FilledVoxels& filled) {
  size_t count = 0;
  for (const FilledVoxels::Cube& cube : filled.cubes()) count += std::ranges::count(cube.distances, 0);
  return count;
}

ErrorMeter meterOf(const DensityFrame& frame, const DensitySamples& samples) {
  const VoxelGrid outline = samples.gridOf(std::vector<float>(samples.points().size()));
  return {*frame.source, frame.limits->traits, {.look = frame.limits->measures().look, .typical = false}, &outline};
}

}  // namespace

DensityTask::Part::Part(const DensityFrame& frame, const FilledVoxels& filled, const DensityHead& head,
                        size_t firstSample, double looseness)
    : limits(*frame.limits),
      first(firstSample),
      samples(*frame.source, filled, head.lattice, head.curve, limits.measures().look, false),
      meter(meterOf(frame, samples)) {
  const double bits = static_cast<double>(samples.points().size()) / kSamplesPerBit;
  const GridLimits priced = limits.scaled(looseness);
  const double rmse = std::min(priced.rmse, limits.worst / kWorstPerRmse) / head.curve.peak;
  prices = {bits * std::pow(10, priced.look / 10), bits / static_cast<double>(filledCount(filled)) / (rmse * rmse)};
}

DensityLoads DensityTask::Part::loadsAt(std::span<const float> allSums) const {
  return loadsOf(meter.measure(samples.gridOf(own(allSums))), limits);
}

DensityTask::DensityTask(std::span<const DensityFrame> frames, const FitSettings& settings)
    : lattice_(settings.lattice), seed_(settings.seed), dims_(frames.size() > 1 ? 4 : 3) {
  const GridHeader& header = frames[0].source->header;
  std::vector<FilledVoxels> filled;
  std::vector<const VoxelGrid*> grids;
  Box3i bounds;
  double peak = 0;
  size_t voxels = 0;
  for (const DensityFrame& frame : frames) {
    const FilledVoxels& own = filled.emplace_back(*grids.emplace_back(frame.source));
    if ((voxels += filledCount(own)) > FilledVoxels::kMostVoxels)
      throw Error("grid '{}' has density in over {} voxels of one chunk, the limit for --basis linear; lower --chunk",
                  header.name(), FilledVoxels::kMostVoxels);
    if (own.cubes().empty()) continue;
    for (const Vec3i& corner : {own.bounds().low, own.bounds().high}) bounds.include(corner);
    peak = std::max(peak, own.peak());
  }
  if (peak == 0) return;
  const DensityHead head{{centreFor(bounds, header)}, {peak, kDensityPower}};
  topLevels_ = std::max(kStartingLevels - 1, static_cast<int>(std::log2(largest(bounds.size()) / kCoarsestAcross + 1)));
  const GridLimits& limits = *frames[0].limits;
  const double decibels = std::max(limits.look, 20 * std::log10(peak / limits.rmse));
  sized_ = settings.budget.maxBytes > 0 && decibels > kMostSizedDecibels;
  const double looseness = sized_ ? std::pow(10, (decibels - kMostSizedDecibels) / 20) : 1;
  // The time stays within the unit interval, however long the chunk.
  const double frameStep =
      std::min(std::clamp(voxelsPerFrame(grids, peak), kLeastFrameStep, kMostFrameStep) / head.lattice.voxelsPerUnit(),
               1 / static_cast<double>(frames.size()));
  for (size_t index = 0; index < frames.size(); ++index) {
    NeuralField& frame =
        frames_.emplace_back(NeuralField{head, static_cast<float>(frameStep * static_cast<double>(index)),
                                         cellsAround(filled[index], head.lattice.centre)});
    for (const Vertex& cell : frame.cells) {
      for (const Vec3d& corner : {frame.boxOf(cell).low, frame.boxOf(cell).high}) frame.bounds.include(corner);
    }
    bytesOfFrames_ += encodeNeuralField(frame).size();
    if (frame.cells.empty()) continue;
    const Part& part = parts_.emplace_back(frames[index], filled[index], head, coordinates_.size() / dims_, looseness);
    for (const Vec3f& point : part.samples.points()) {
      coordinates_.insert(coordinates_.end(), {point.x, point.y, point.z});
      if (dims_ == 4) coordinates_.push_back(frame.time);
    }
  }
  order_ = shuffledIndices(coordinates_.size() / dims_, seed_);
  triedError_ = pricedError_ =
      kOutputPerSum * std::sqrt(kSquaresAtGoal / kSamplesPerBit / aimFrom(std::vector<float>(order_.size())));
  goal_ = pricedError_ / looseness;
}

double DensityTask::aimFrom(std::span<const float> sums) {
  targets_.clear();
  weights_.clear();
  for (const Part& part : parts_) {
    for (const WeightedResidual& sample : part.samples.residuals(part.own(sums), part.prices).samples) {
      targets_.push_back(sums[targets_.size()] + sample.residual);
      weights_.push_back(sample.weight);
    }
  }
  const double mean = std::accumulate(weights_.begin(), weights_.end(), 0.0) / static_cast<double>(weights_.size());
  for (float& weight : weights_) weight = static_cast<float>(weight / mean);
  return mean;
}

std::vector<float> DensityTask::sumsOf(const Evaluator& evaluator) const {
  std::vector<float> sums(order_.size());
  evaluator.evaluate(coordinates_, sums, {});
  for (float& sum : sums) sum /= kOutputPerSum;
  return sums;
}

double DensityTask::spacingOf(size_t level) const {
  return std::ldexp(kUsualSpacing, topLevels_ - static_cast<int>(level));
}

float DensityTask::scaleOf(size_t level) const {
  return latticeScale(lattice_, dims_, frames_[0].lattice.voxelsPerUnit() / spacingOf(level));
}

std::vector<float> DensityTask::errorsOf(std::vector<float> sums) const {
  for (size_t at = 0; at < sums.size(); ++at)
    sums[at] = (sums[at] - targets_[at]) * std::sqrt(weights_[at]) * kOutputPerSum;
  return sums;
}

// A vertex that serves more voxels is worth its bytes at a smaller error.
std::vector<Vertex> DensityTask::verticesFor(size_t level, std::span<const float> errors) const {
  const double threshold = triedError_ * kUsualSpacing / spacingOf(level);
  return verticesWhereWrong(lattice_, scaleOf(level), {coordinates_, dims_}, errors, static_cast<float>(threshold));
}

Field DensityTask::initialField() {
  std::vector<Level> levels;
  // Levels that are much coarser than the detail are sure to be needed everywhere.
  while (std::ssize(levels) < std::max(kStartingLevels, topLevels_ - 1)) {
    const float scale = scaleOf(levels.size());
    levels.push_back(Level::sparse(scale, 1, verticesTouched(lattice_, scale, {coordinates_, dims_})));
  }
  Field field(lattice_, dims_, levels, {.hiddenLayers = 1});
  initialiseAsSum(field, seed_);
  return field;
}

std::optional<Level> DensityTask::finerLevel(const Field& field, const Evaluator& evaluator, double /*error*/) {
  const size_t level = field.levels().size();
  if (std::cmp_greater(level, topLevels_ + (sized_ && triedError_ == pricedError_ ? 0 : 1))) return std::nullopt;
  const std::vector<float> sums = sumsOf(evaluator);
  aimFrom(sums);
  const std::vector<Vertex> vertices = verticesFor(level, errorsOf(sums));
  return vertices.empty() ? std::nullopt : std::optional(Level::sparse(scaleOf(level), 1, vertices));
}

std::optional<Field> DensityTask::widened(const Field& field) const {
  if (faults_.empty()) return std::nullopt;
  std::vector<Level> levels = field.levels();
  for (size_t level = std::min<size_t>(topLevels_, levels.size() - 1); level < levels.size(); ++level)
    levels[level] = withMoreVertices(levels[level], verticesFor(level, faults_));
  return withVertices(field, levels);
}

// Every frame must keep to both of its limits, so what has room to spare gives way to the rest.
double DensityTask::balancePrices(std::span<const float> sums) {
  std::vector<DensityLoads> loads;
  for (const Part& part : parts_) loads.push_back(part.loadsAt(sums));
  const double worst = std::ranges::max(loads, {}, &DensityLoads::worst).worst();
  const auto easing = [&](double load) { return std::max(kMostEasing, std::sqrt(load / worst)); };
  for (size_t index = 0; index < parts_.size(); ++index) {
    Part& part = parts_[index];
    if (std::isfinite(part.limits.worst) && loads[index].voxels > 1 && trained_)
      part.samples.stiffenPast(part.own(sums), part.limits.worst);
    if (!(worst > 0 && worst < kNearLoad)) continue;
    part.prices = {part.prices.look * easing(loads[index].look), part.prices.voxels * easing(loads[index].voxels)};
  }
  return worst;
}

bool DensityTask::focus(const Field& field, const Evaluator& evaluator, double error) {
  triedError_ = std::clamp(error, goal_, pricedError_);
  const std::vector<float> sums = sumsOf(evaluator);
  // Until the usual finest level has had its turn, every edge is far off.
  const double load = std::cmp_greater(field.levels().size(), topLevels_ - 1) ? balancePrices(sums) : 0;
  for (Part& part : parts_) {
    if (trained_) part.samples.noteExcesses(part.own(sums));
  }
  trained_ = std::cmp_greater(field.levels().size(), topLevels_);
  aimFrom(sums);
  faults_ = load > kWidenedAbove && (!sized_ || triedError_ < pricedError_) ? errorsOf(sums) : std::vector<float>();
  return true;
}

Samples DensityTask::chunk(size_t index) {
  Samples samples({dims_, 1}, kChunkSamples);
  parallelRuns(kChunkSamples, kCopiesPerTask, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const size_t own = order_[(index * kChunkSamples + at) % order_.size()];
      for (int axis = 0; axis < dims_; ++axis) samples.plane(axis)[at] = coordinates_[own * dims_ + axis];
      samples.plane(samples.layout().target(0))[at] = targets_[own] * kOutputPerSum;
      samples.plane(samples.layout().weight())[at] = weights_[own] * kQuadraticUpTo;
    }
  });
  return samples;
}

double DensityTask::error(const Field& /*field*/, const Evaluator& evaluator) const {
  const std::vector<float> sums = sumsOf(evaluator);
  double squares = 0, load = 0;
  for (size_t at = 0; at < sums.size(); ++at) squares += weights_[at] * std::pow(sums[at] - targets_[at], 2);
  for (const Part& part : parts_) load = std::max(load, part.loadsAt(sums).worst());
  const double plain = kOutputPerSum * std::sqrt(squares / static_cast<double>(sums.size()));
  return limitedError(std::sqrt(load), plain, goal_);
}

Tuning DensityTask::tuning(const Field& field) const {
  Tuning tuning{.toleranceRatio = kQuadraticUpTo,
                .penalty = kDensityPenalty,
                .minBatch = order_.size() / kBatchesPerPass,
                .stalledAbove = 1};
  if (std::cmp_greater(field.levels().size(), topLevels_)) tuning.grownAt = kFinestGrownAt;
  for (size_t level = 0; level < field.levels().size(); ++level)
    tuning.stepRatios.push_back(
        kFinestStepRatio *
        std::max(kLeastStepShare, std::pow(std::max(1.0, spacingOf(level) / kUsualSpacing), kStepPerSpacing)));
  return tuning;
}

size_t DensityTask::codedSize(const Field& field) const { return bytesOfFrames_ + encodeField(field).size(); }

std::vector<std::string> DensityTask::payloadsOf(const Field& field) const {
  std::vector<std::string> payloads;
  for (NeuralField frame : frames_) {
    if (payloads.empty()) frame.field = std::make_shared<Field>(field);
    payloads.push_back(encodeNeuralField(std::move(frame)));
  }
  return payloads;
}

}  // namespace skewfield
