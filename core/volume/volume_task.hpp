#pragma once

#include "core/train/task.hpp"
#include "core/volume/channel_target.hpp"

namespace skewfield {

/// Fits one channel at its voxels. Every level has vertices only where there are voxels that it could improve.
/// The error is the root mean square.
class VolumeTask final : public Task {
 public:
  VolumeTask(const ChannelTarget& target, Lattice lattice, uint64_t seed);

  const std::vector<Vec3f>& positions() const { return positions_; }

  Field initialField() override;
  std::optional<Level> finerLevel(const Field& field, const Evaluator& evaluator, double error) override;
  bool focus(const Field& /*field*/, const Evaluator& /*evaluator*/, double /*error*/) override { return false; }
  size_t chunksFor(const Field& /*field*/) const override {
    return (order_.size() + kChunkSamples - 1) / kChunkSamples;
  }
  Samples chunk(size_t index) override;
  double error(const Evaluator& evaluator) const override;
  Tuning tuning(const Field& field) const override;

 private:
  const ChannelTarget& target_;
  Lattice lattice_;
  uint64_t seed_;
  std::vector<Vec3f> positions_;
  std::vector<uint32_t> order_;
};

}  // namespace skewfield
