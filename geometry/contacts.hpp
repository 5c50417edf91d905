#pragma once

#include <optional>
#include <vector>

#include "geometry/patches.hpp"
#include "geometry/triangle_scene.hpp"

namespace skewfield::geometry {

/// Faces whose normals oppose each other by this cosine, 18 degrees, are the two sides of a wall or a gap.
constexpr float kFacingCosine = -0.95F;

/// Which of a solid's patches touch or overlap. Two tessellations of one curved face cross back and forth, and leave
/// slivers of air between them that nobody meant.
class Contacts {
 public:
  /// `weldGap` is that of MeshRepair. Triangles are numbered as in trianglesOf.
  Contacts(const std::vector<Patch>& patches, float weldGap);

  bool anyOverlap() const { return anyOverlap_; }
  /// The same for all the triangles of patches that are in contact, directly or through others.
  uint32_t partOf(size_t triangle) const { return scene_ ? parts_[patchOf_[triangle]] : 0; }
  float weldGap() const { return scene_ ? weldGap_ : 0; }
  /// Whether a narrow gap between two triangles would be filled. Either may be past the patches' own.
  bool mayWeld(size_t one, size_t other) const {
    return std::max(one, other) < patchOf_.size() && patchOf_[one] != patchOf_[other] && partOf(one) == partOf(other);
  }
  /// Whether a point of a triangle looks over a narrow gap at another patch of its part.
  bool isWelded(size_t triangle, const Vec3f& point, const Vec3f& normal) const;

 private:
  bool looksAcrossWeld(size_t triangle, const Vec3f& point, const Vec3f& normal) const;
  std::vector<std::pair<uint32_t, uint32_t>> touchingPairs(const std::vector<Patch>& patches) const;

  float weldGap_;
  std::optional<TriangleScene> scene_;  ///< none for a lone patch
  std::vector<uint32_t> patchOf_, parts_;
  bool anyOverlap_ = false;
};

}  // namespace skewfield::geometry
