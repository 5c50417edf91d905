#pragma once

#include <bit>

#include "kinds/image/fit/fit_tile.hpp"
#include "kinds/image/fit/kept_pixels.hpp"
#include "train/budget.hpp"
#include "train/task.hpp"

namespace skewfield {

/// The colours' ranges and peaks. It lacks any alpha's.
PixelMapping colourMappingOf(const ImageTraits& traits);
/// The RMS error that a field's alpha may have: as large a share of 1 as the colours' may be of their peak.
double alphaLimitOf(const ImageTraits& traits, const TileLimits& limits);

/// Fits an image with levels that are each twice as fine as the last. As in instant-ngp, a level has a slot for each
/// vertex if those fit in a table, and is hashed otherwise.
class ImageTask final : public Task {
 public:
  /// The pixels and the traits must outlive it.
  ImageTask(const KeptPixels& pixels, const ImageTraits& traits, const TileLimits& limits, const FitSettings& settings);

  /// The error at which the image is just within its limits.
  double goal() const { return kFieldOutputPerPeak * alphaLimitOf(traits_, limits_); }

  Field initialField() override;
  std::optional<Level> finerLevel(const Field& field, const Evaluator& evaluator, double error) override;
  bool focus(const Field& /*field*/, const Evaluator& /*evaluator*/, double /*error*/) override { return false; }
  size_t chunksFor(const Field& /*field*/) const override { return (pixels_.count() - 1) / kChunkSamples + 1; }
  Samples chunk(size_t index) override;
  double error(const Field& field, const Evaluator& evaluator) const override;
  Tuning tuning(const Field& field) const override;
  size_t codedSize(const Field& field) const override { return encodeImageField(pixels_.mapping(), field).size(); }

 private:
  /// In pixels, between a level's vertices.
  double spacingOf(size_t level) const { return std::ldexp(1, coarserLevels_ - static_cast<int>(level)); }
  /// About how many of them the pixels touch.
  double verticesOf(size_t level) const;
  int features() const { return static_cast<int>(std::bit_ceil(pixels_.mapping().channels.size())); }
  Level levelAt(size_t level) const;

  const KeptPixels& pixels_;
  const ImageTraits& traits_;
  TileLimits limits_;
  FitSettings settings_;
  int coarserLevels_;  ///< than the one that has a vertex to a pixel
  int mostTableBits_;
  std::vector<uint32_t> order_;  ///< of the pixels, if there are few enough to keep
};

}  // namespace skewfield
