#pragma once

#include <deque>

#include "kinds/volume/fit/density_samples.hpp"
#include "kinds/volume/model/neural_field.hpp"
#include "train/budget.hpp"
#include "train/task.hpp"

namespace skewfield {

struct DensityFrame {
  const VoxelGrid* source;
  const GridLimits* limits;
};

/// Fits a density in the linear basis: one frame in three dimensions, or several in four. Its samples and their weights
/// are those of the splines. Each level has vertices only where the coarser ones are not good enough.
class DensityTask final : public Task {
 public:
  /// The frames must outlive it. Throws if together they are too wide, or have too many voxels.
  DensityTask(std::span<const DensityFrame> frames, const FitSettings& settings);

  /// True if no frame has any density, and there is nothing to fit.
  bool empty() const { return parts_.empty(); }
  /// The error at which every frame is just within its limits.
  double goal() const { return goal_; }
  /// One for each frame.
  std::vector<std::string> payloadsOf(const Field& field) const;

  Field initialField() override;
  std::optional<Level> finerLevel(const Field& field, const Evaluator& evaluator, double error) override;
  std::optional<Field> widened(const Field& field) const override;
  bool focus(const Field& field, const Evaluator& evaluator, double error) override;
  size_t chunksFor(const Field& /*field*/) const override { return (order_.size() - 1) / kChunkSamples + 1; }
  Samples chunk(size_t index) override;
  double error(const Field& field, const Evaluator& evaluator) const override;
  Tuning tuning(const Field& field) const override;
  size_t codedSize(const Field& field) const override;

 private:
  /// A frame that has some density.
  struct Part {
    Part(const DensityFrame& frame, const FilledVoxels& filled, const DensityHead& head, size_t firstSample,
         double looseness);

    std::span<const float> own(std::span<const float> all) const { return all.subspan(first, samples.points().size()); }
    DensityLoads loadsAt(std::span<const float> allSums) const;

    const GridLimits& limits;
    size_t first;
    DensitySamples samples;
    ErrorMeter meter;
    DensityPrices prices;
  };

  std::vector<float> sumsOf(const Evaluator& evaluator) const;
  /// Sets the targets and the weights, and returns what the weights were divided by.
  double aimFrom(std::span<const float> sums);
  /// Returns the worst load.
  double balancePrices(std::span<const float> sums);
  double spacingOf(size_t level) const;
  float scaleOf(size_t level) const;
  /// Weighted, in the units of the output.
  std::vector<float> errorsOf(std::vector<float> sums) const;
  /// Those of a level that are likely to be worth their bytes.
  std::vector<Vertex> verticesFor(size_t level, std::span<const float> errors) const;

  Lattice lattice_;
  uint64_t seed_;
  int dims_;
  int topLevels_ = 0;  ///< that are coarser than the usual finest
  std::vector<NeuralField> frames_;
  size_t bytesOfFrames_ = 0;  ///< without their field
  std::deque<Part> parts_;
  std::vector<float> coordinates_, targets_, weights_;
  std::vector<float> faults_;  ///< the errors at the latest focus, if they were far past the limits
  std::vector<uint32_t> order_;
  double goal_ = 1;
  bool sized_ = false;                       ///< a size limit is likely to end the fit before the goal
  double pricedError_ = 1, triedError_ = 1;  ///< that the prices suit, and above which vertices are tried
  bool trained_ = false;
};

}  // namespace skewfield
