#pragma once

#include "core/mesh/face_tree.hpp"

namespace skewfield::cpu {

/// Searches of a tree that is not empty, for one point, in the SIMD code of one instruction set.
struct FaceKernels {
  /// The slot of the nearest triangle, as far as single precision can tell.
  size_t (*nearest)(const FaceTree& tree, const Vec3f& point);
  /// The generalised winding number, to within about a tenth.
  float (*windingNumber)(const FaceTree& tree, const Vec3f& point);
};

FaceKernels bestFaceKernels();

}  // namespace skewfield::cpu
