#pragma once

#include "codec/field/field_codec.hpp"
#include "core/field/support.hpp"
#include "train/fit_field.hpp"

namespace skewfield {

/// Fits one channel at its voxels, in one frame or through several. Every level has vertices only where there are
/// voxels that it could improve. The error is the root mean square.
class VolumeTask final : public Task {
 public:
  /// The arguments must outlive it. `values` are shares of the extent of the channel's curve.
  VolumeTask(PointSpan positions, std::span<const float> values, const FitSettings& settings);

  Field initialField() override;
  std::optional<Level> finerLevel(const Field& field, const Evaluator& evaluator, double error) override;
  bool focus(const Field& /*field*/, const Evaluator& /*evaluator*/, double /*error*/) override { return false; }
  size_t chunksFor(const Field& /*field*/) const override {
    return (order_.size() + kChunkSamples - 1) / kChunkSamples;
  }
  Samples chunk(size_t index) override;
  double error(const Evaluator& evaluator) const override;
  Tuning tuning(const Field& field) const override;
  size_t codedSize(const Field& field) const override { return encodeField(field).size(); }

 private:
  float scaleOf(size_t level) const;

  PointSpan positions_;
  std::span<const float> values_;
  Lattice lattice_;
  uint64_t seed_;

  std::vector<uint32_t> order_;
};

/// Trains a field toward this root-mean-square error, in the units of its values. Symbols will make up the rest.
FittedField fitChannelField(VolumeTask task, double rmse, const Budget& budget, const Backend& backend,
                            const Monitor& monitor);

}  // namespace skewfield
