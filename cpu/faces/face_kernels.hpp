#pragma once

#include "core/mesh/face_tree.hpp"

namespace skewfield::cpu {

/// Searches for one point, in the SIMD code of one instruction set.
struct FaceKernels {
  struct Nearest {
    size_t slot = 0;
    bool over = false;  ///< the point lies straight above or below it
  };

  /// The nearest triangle, as far as single precision can tell. The tree must not be empty.
  Nearest (*nearest)(const FaceTree& tree, const Vec3f& point);
  /// The generalised winding number, to within a few hundredths.
  float (*windingNumber)(const FaceTree& tree, const Vec3f& point);
};

FaceKernels bestFaceKernels();

}  // namespace skewfield::cpu
