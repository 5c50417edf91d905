#pragma once

#include "core/mesh/mesh.hpp"

namespace skewfield {

/// How a solid's faces came about, which decides how it is best stored.
enum class FaceOrigin {
  Exact,   ///< they are the solid itself
  Mixed,   ///< some are, and the rest stand for a smooth surface
  Sampled  ///< all stand for a smooth surface
};

/// A solid that needs no repair: its faces point outward and do not cross, and any cracks between them are hairlines.
/// With no faces it is empty.
struct ClosedMesh {
  Mesh mesh;
  FaceOrigin origin = FaceOrigin::Sampled;
  bool enclosed = false;  ///< all space beyond the bounds is inside
};

}  // namespace skewfield
