#pragma once

#include <vector>

#include "core/field/samples.hpp"
#include "core/mesh/shape.hpp"
#include "kinds/sdf/fit/surface_error.hpp"
#include "kinds/sdf/fit/worst_error.hpp"

namespace skewfield {

/// Makes a shape's training samples: most in a thin band round the surface, the rest at every distance from it.
class SdfSampler {
 public:
  struct Sample {
    Vec3f position;
    float distance;
  };

  /// Samples outside the band are slow to make and few are needed, so they repeat after this many chunks.
  static constexpr size_t kDistantChunks = 16;

  SdfSampler(const Shape& shape, uint64_t seed) : shape_(shape), seed_(seed) {}

  float band() const { return band_; }
  size_t freshChunks() const { return freshChunks_; }
  /// The band must be much wider than the field's error, or the best fit is a field that is flat within it.
  /// Its samples repeat after `freshChunks`.
  void setBand(float band, size_t freshChunks);
  /// The samples outside the band that a field gets badly wrong: ridges between parts, and stray blobs.
  std::vector<Vec3f> hardPoints(const DistanceFunction& distances) const;
  /// Later chunks hold extra samples around these.
  void oversample(const std::vector<Vec3f>& spots);
  /// Later chunks hold these places themselves, and often.
  void pin(std::span<const Deviation> deviations);
  /// Chunks must be asked for in order, from 0 after each setBand.
  Samples chunk(size_t index);

 private:
  std::vector<Sample> aroundSurface(size_t count, float nearest, float farthest, uint64_t stream) const;
  std::vector<Sample> throughoutDomain(size_t count, uint64_t stream) const;
  std::vector<Sample> inBand(size_t index);

  const Shape& shape_;
  uint64_t seed_;
  float band_ = 0;
  size_t freshChunks_ = 0;
  std::vector<std::vector<Sample>> distant_, keptBand_;
  std::vector<Sample> hard_, pinned_;
  size_t firstNewPin_ = 0;
};

}  // namespace skewfield
