#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/mesh/mesh.hpp"

namespace skewfield::io {

constexpr size_t kMaxTriangles = 50'000'000;
constexpr size_t kMaxMeshVertices = 3 * kMaxTriangles;
constexpr size_t kMaxPolygonCorners = 65536;

/// Collects what a mesh reader finds, checks it, and cuts its polygons into triangles.
class MeshBuilder {
 public:
  /// Refuses a count from a header that is past the limits, before anything is read.
  static void checkCounts(uint64_t vertices, uint64_t faces);

  size_t vertexCount() const { return mesh_.vertices.size(); }
  void addVertex(const Vec3d& position);
  /// Corners count from 0, and may name vertices that come later. Points and lines are ignored.
  void addPolygon(std::span<const int64_t> corners);
  void addTriangle(int64_t a, int64_t b, int64_t c) { addPolygon(std::array{a, b, c}); }
  /// Each three corners in a row make a triangle, wound alternately; -1 starts a new strip.
  void addStrips(std::span<const int64_t> corners);
  Mesh finish();

 private:
  Mesh mesh_;
  std::vector<uint32_t> corners_, polygonSizes_;
  size_t triangles_ = 0;
};

}  // namespace skewfield::io
