#pragma once

#include <cstdint>
#include <set>
#include <span>
#include <vector>

#include "core/base/monitor.hpp"
#include "core/mesh/mesh.hpp"

namespace skewfield::io {

constexpr size_t kMaxTriangles = 50'000'000;
constexpr size_t kMaxMeshVertices = 3 * kMaxTriangles;
constexpr size_t kMaxPolygonCorners = 65536;

constexpr std::string_view kColoursLeftOut = "left out its colours, since a distance field holds only a shape";

/// By Unreal's prefixes, and Godot's suffixes.
bool isCollisionHull(std::string_view name);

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
  /// Names the polygons that follow. Those of a game engine's collision hull are left out, unless there are no others.
  void startObject(std::string_view name);
  /// Takes these triangles out of all that came since `triangles()` gave the first. Not for a file with named objects.
  void addCut(size_t firstTriangle, std::vector<Face> cutter);
  size_t triangles() const { return triangles_; }
  /// The file has colours or textures.
  void dropColours() { hadColours_ = true; }
  /// Notes what was left out.
  Mesh finish(const Monitor& monitor);

 private:
  Mesh mesh_;
  std::vector<uint32_t> corners_, polygonSizes_;
  std::vector<bool> inHull_;  ///< for each polygon
  std::string hull_;          ///< the name of the present object, if it is one
  std::set<std::string> hulls_;
  size_t triangles_ = 0;
  bool hadColours_ = false;
};

}  // namespace skewfield::io
