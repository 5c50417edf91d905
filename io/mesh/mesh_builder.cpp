#include "io/mesh/mesh_builder.hpp"

#include "core/base/error.hpp"
#include "core/base/letters.hpp"
#include "io/mesh/triangulate.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

[[noreturn]] void throwMissingVertex() {
  throw Error("a face names a vertex that does not exist; the file may be cut short or damaged");
}

}  // namespace

bool isCollisionHull(std::string_view name) {
  // Maya puts a namespace first, and Blender numbers its copies.
  const std::string own = lowerCase(std::string(name.substr(name.rfind(':') + 1))),
                    unnumbered = own.substr(0, own.find_last_not_of("0123456789._ ") + 1);
  const auto hasPrefix = [&](const char* prefix) { return own.starts_with(prefix); };
  const auto hasSuffix = [&](const char* suffix) { return unnumbered.ends_with(suffix); };
  return std::ranges::any_of(std::array{"ucx_", "ubx_", "usp_", "ucp_"}, hasPrefix) ||
         std::ranges::any_of(std::array{"-colonly", "_colonly", "-convcolonly", "_convcolonly"}, hasSuffix);
}

void MeshBuilder::startObject(std::string_view name) { hull_ = isCollisionHull(name) ? name : ""; }

void MeshBuilder::addCut(size_t firstTriangle, std::vector<Face> cutter) {
  for (const Face& face : cutter) {
    if (!std::ranges::all_of(face, [&](uint32_t corner) { return isFinite(mesh_.vertices[corner]); }))
      throw Error("a negative part has a coordinate that is not a finite number");
  }
  mesh_.cuts.push_back({firstTriangle, triangles_ - firstTriangle, std::move(cutter)});
}

void MeshBuilder::checkCounts(uint64_t vertices, uint64_t faces) {
  if (vertices > kMaxMeshVertices)
    throw Error("it has more than {} vertices, which is the limit; decimate it first", kMaxMeshVertices);
  if (faces > kMaxTriangles)
    throw Error("it has more than {} triangles, which is the limit; decimate it first", kMaxTriangles);
}

void MeshBuilder::addVertex(const Vec3d& position) {
  checkCounts(vertexCount() + 1, 0);
  mesh_.vertices.push_back(position);
}

void MeshBuilder::addPolygon(std::span<const int64_t> corners) {
  if (corners.size() < 3) return;
  if (corners.size() > kMaxPolygonCorners)
    throw Error("a face has {} corners, past the limit of {}", corners.size(), kMaxPolygonCorners);
  checkCounts(0, triangles_ += corners.size() - 2);
  for (const int64_t corner : corners) {
    if (corner < 0 || corner >= static_cast<int64_t>(kMaxMeshVertices)) throwMissingVertex();
    corners_.push_back(static_cast<uint32_t>(corner));
  }
  polygonSizes_.push_back(static_cast<uint32_t>(corners.size()));
  inHull_.push_back(!hull_.empty());
  if (!hull_.empty()) hulls_.insert(hull_);
}

void MeshBuilder::addStrips(std::span<const int64_t> corners) {
  for (size_t at = 0, run = 0; at < corners.size(); ++at) {
    run = corners[at] == -1 ? 0 : run + 1;
    if (run < 3) continue;
    const int64_t a = corners[at - 2], b = corners[at - 1], c = corners[at];
    // A repeated corner is how a strip turns, not a fault.
    if (a != b && b != c && c != a) run % 2 == 1 ? addTriangle(a, b, c) : addTriangle(b, a, c);
  }
}

Mesh MeshBuilder::finish(const Monitor& monitor) {
  if (polygonSizes_.empty()) {
    throw Error("{}", mesh_.vertices.empty() ? "it holds no mesh: there are no vertices or faces in it"
                                             : "it has points but no faces; if it is a scan, save it as .ply or .xyz");
  }
  for (const uint32_t corner : corners_) {
    if (corner >= vertexCount()) throwMissingVertex();
    if (!isFinite(mesh_.vertices[corner]))
      throw Error("vertex {} has a coordinate that is not a finite number (NaN or infinity)", corner + 1);
  }
  mesh_.faces.reserve(triangles_);
  const uint32_t* next = corners_.data();
  const bool anyVisible = std::find(inHull_.begin(), inHull_.end(), false) != inHull_.end();
  for (size_t polygon = 0; polygon < polygonSizes_.size(); next += polygonSizes_[polygon++]) {
    if (!inHull_[polygon] || !anyVisible) triangulate({next, polygonSizes_[polygon]}, mesh_.vertices, mesh_.faces);
  }
  if (anyVisible && !hulls_.empty())
    monitor.note(fmt::format("left out collision hulls: {}", listOfNames(std::vector(hulls_.begin(), hulls_.end()))));
  if (hadColours_) monitor.note(std::string(kColoursLeftOut));
  return std::move(mesh_);
}

}  // namespace skewfield::io
