#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/mesh/operation.hpp"
#include "cpu/faces/face_kernels.hpp"

namespace skewfield::geometry {

/// Generalised winding numbers, with distant triangles lumped together as in Barill et al., "Fast Winding Numbers
/// for Soups and Clouds" (2018). The number is 1 inside a closed surface, 0 outside, and smooth across a hole.
class WindingTree {
 public:
  /// `background` is the number far away, where the faces' orientation is trusted. Without it either sign counts, so
  /// a part that stayed inside out is still solid.
  explicit WindingTree(std::span<const Triangle> triangles, std::optional<float> background = {})
      : faces_(triangles), background_(background) {}

  /// Within the closed cutter, the object no longer counts. Its triangles must be among the tree's.
  void subtract(std::span<const Triangle> object, std::span<const Triangle> cutter);
  /// From now on the solid is this one and the other together. Only `windingNumber` and `contains` know of that.
  void combine(Operation operation, WindingTree other);
  /// Whether a cutter took the point out of its object.
  bool isCutAway(const Vec3f& point) const { return isInside(numberCutAway(point)); }

  float windingNumber(const Vec3f& point) const;
  /// Midway between the two sides of a face.
  float windingNumberOn(const Vec3f& point, const Vec3f& offset) const {
    return counted((rawNumber(point + offset) + rawNumber(point - offset)) / 2) - numberCutAway(point);
  }
  static bool isInside(float windingNumber) { return windingNumber > 0.5F; }
  bool contains(const Vec3f& point) const { return isInside(windingNumber(point)); }

 private:
  float numberCutAway(const Vec3f& point) const;
  float rawNumber(const Vec3f& point) const { return kernels_.windingNumber(faces_, point); }
  float counted(float raw) const { return background_ ? raw + *background_ : std::abs(raw); }

  cpu::FaceKernels kernels_ = cpu::bestFaceKernels();
  FaceTree faces_;
  std::optional<float> background_;
  std::vector<WindingTree> objects_, cutters_;
  std::vector<Box3f> cutBoxes_;
  std::vector<WindingTree> operands_;
  std::vector<Operation> operations_;
};

}  // namespace skewfield::geometry
