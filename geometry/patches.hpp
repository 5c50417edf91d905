#pragma once

#include <vector>

#include "core/mesh/mesh.hpp"
#include "core/mesh/shape.hpp"
#include "core/mesh/triangle.hpp"

namespace skewfield::geometry {

struct Segment {
  Vec3f from, to;
};

/// Faces joined across edges that have exactly two, all wound the same way: the way most of the source's area was.
struct Patch {
  std::vector<Triangle> triangles;
  std::vector<Segment> border;  ///< empty if the patch is closed
  bool touchesHole = false;     ///< some of the border belongs to no other patch
  bool twoSided = false;        ///< the source also has most of these faces reversed
  size_t flippedFaces = 0;      ///< compared with the source

  bool closed() const { return border.empty(); }
  void flip();
};

struct PatchedMesh {
  std::vector<Patch> patches;
  size_t degenerateFaces = 0, repeatedFaces = 0;
};

/// Moves a mesh into unit coordinates, welds vertices that coincide, and drops faces that repeat or have no area.
PatchedMesh splitIntoPatches(const Mesh& mesh, const UnitFrame& frame);

std::vector<Triangle> trianglesOf(const std::vector<Patch>& patches);

}  // namespace skewfield::geometry
