#pragma once

#include <vector>

#include "core/field/samples.hpp"
#include "core/mesh/shape.hpp"
#include "kinds/sdf/fit/surface_error.hpp"

namespace skewfield {

/// Makes a shape's training samples: most in a thin skin round the surface, the rest at every distance from it.
class SdfSampler {
 public:
  struct Sample {
    Vec3f position;
    float distance;
  };

  /// Samples outside the skin are slow to make and few are needed, so they repeat after this many chunks.
  static constexpr size_t kDistantChunks = 16;

  SdfSampler(const Shape& shape, uint64_t seed) : shape_(shape), seed_(seed) {}

  float skin() const { return skin_; }
  size_t freshChunks() const { return freshChunks_; }
  /// Were the skin not well above the field's error, the field would do best by going flat in it.
  /// Its samples repeat after `freshChunks`.
  void setSkin(float skin, size_t freshChunks);
  /// The samples outside the skin that a field gets badly wrong: ridges between parts, and stray blobs.
  std::vector<Vec3f> troubleSpots(const DistanceFunction& distances) const;
  /// Later chunks hold extra samples around these.
  void dwellOn(const std::vector<Vec3f>& spots);
  /// Chunks must be asked for in order, from 0 after each setSkin.
  Samples chunk(size_t index);

 private:
  std::vector<Sample> aroundSurface(size_t count, float nearest, float farthest, uint64_t stream) const;
  std::vector<Sample> throughoutDomain(size_t count, uint64_t stream) const;
  std::vector<Sample> inSkin(size_t index);

  const Shape& shape_;
  uint64_t seed_;
  float skin_ = 0;
  size_t freshChunks_ = 0;
  std::vector<std::vector<Sample>> distant_, keptSkin_;
  std::vector<Sample> trouble_;
};

}  // namespace skewfield
