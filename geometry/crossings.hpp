#pragma once

#include <span>

#include "core/base/monitor.hpp"
#include "geometry/contacts.hpp"

namespace skewfield::geometry {

/// A convex part of a face, which no other face crosses.
struct Facet {
  uint32_t face = 0;
  uint32_t firstTriangle = 0, triangles = 0;
  bool doubled = false;  ///< it lies in an earlier face, and points the same way
};

struct Facets {
  std::vector<Facet> facets;  ///< by face
  std::vector<Triangle> triangles;
};

/// Cuts each face where others cross or touch it, and under the rims of those that it may be welded to. The work is
/// bounded, so a face that too many cross stays whole.
Facets cutAtCrossings(std::span<const Triangle> faces, const Contacts& contacts, const Monitor& monitor);

}  // namespace skewfield::geometry
