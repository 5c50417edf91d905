#pragma once

#include "core/train/task.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

/// Fits the colours of one tile, which must outlive it. The error is the root mean square over the outputs.
class ImageTask final : public Task {
 public:
  /// `alpha` counts toward the coded size.
  ImageTask(const ImageHeader& header, const Planes& tile, Lattice lattice, uint64_t seed,
            std::optional<PlaneResidual> alpha = {});

  Field initialField() override;
  std::optional<Level> finerLevel(const Field& field, const Evaluator& evaluator, double error) override;
  bool focus(const Field& /*field*/, const Evaluator& /*evaluator*/, double /*error*/) override { return false; }
  size_t chunksFor(const Field& /*field*/) const override {
    return (order_.size() + kChunkSamples - 1) / kChunkSamples;
  }
  Samples chunk(size_t index) override;
  double error(const Evaluator& evaluator) const override;
  Tuning tuning(const Field& field) const override;
  size_t codedSize(const Field& field) const override;

 private:
  struct Probe {
    std::vector<float> positions, errors;
  };

  float target(size_t pixel, int output) const;
  /// At up to this many pixels, taken at random.
  Probe probe(const Evaluator* evaluator, size_t count) const;
  Level levelFor(size_t level, const Evaluator* evaluator, double threshold) const;

  const Planes& tile_;
  int colours_;
  float peak_;
  Lattice lattice_;
  uint64_t seed_;
  std::vector<uint32_t> order_;
  std::optional<PlaneResidual> alpha_;
};

}  // namespace skewfield
