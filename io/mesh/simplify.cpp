// meshoptimizer does the collapses. It does not keep a mesh manifold, so what it pinches off is mended afterwards.
#include "io/mesh/simplify.hpp"

#include <meshoptimizer.h>

#include <map>
#include <set>

#include "core/base/disjoint_sets.hpp"
#include "core/base/error.hpp"
#include "core/mesh/edges.hpp"

namespace skewfield::io {
namespace {

/// A piece that hangs on to a larger one is a fold, and no part of the shape, if it has at most this many faces.
constexpr uint32_t kLargestFold = 24;

/// Two faces with the same corners lie back to back, and the mesh is as closed without them.
void dropFins(std::vector<Face>& faces) {
  for (Face& face : faces) std::rotate(face.begin(), std::ranges::min_element(face), face.end());
  const auto keyOf = [](const Face& face) {
    return Face{face[0], std::min(face[1], face[2]), std::max(face[1], face[2])};
  };
  std::ranges::sort(faces,
                    [&](const Face& a, const Face& b) { return std::pair(keyOf(a), a) < std::pair(keyOf(b), b); });
  size_t kept = 0;
  for (const Face& face : faces) {
    if (kept > 0 && faces[kept - 1] == Face{face[0], face[2], face[1]}) {
      --kept;
    } else {
      faces[kept++] = face;
    }
  }
  faces.resize(kept);
}

/// Drops each small piece that is closed by itself, and shares a vertex with a larger.
void dropFolds(std::vector<Face>& faces, size_t vertices) {
  std::vector<uint32_t> sizes(faces.size()), largestAt(vertices);
  DisjointSets pieces(faces.size());
  forEachEdge(faces, [&](std::span<const Side> sides) {
    if (sides.size() == 2) pieces.unite(sides[0].face(), sides[1].face());
  });
  for (uint32_t face = 0; face < faces.size(); ++face) ++sizes[pieces.find(face)];
  std::map<uint32_t, std::multiset<std::pair<uint32_t, uint32_t>>> sidesOfSmall;
  for (uint32_t face = 0; face < faces.size(); ++face) {
    for (int corner = 0; corner < 3; ++corner) {
      const uint32_t vertex = faces[face][corner], size = sizes[pieces.find(face)];
      largestAt[vertex] = std::max(largestAt[vertex], size);
      if (size <= kLargestFold) sidesOfSmall[pieces.find(face)].emplace(vertex, faces[face][(corner + 1) % 3]);
    }
  }
  for (const auto& [piece, sides] : sidesOfSmall) {
    bool closed = true, hangs = false;
    for (const auto& [from, to] : sides) {
      closed = closed && sides.count({from, to}) == sides.count({to, from});
      hangs = hangs || largestAt[from] > sizes[piece];
    }
    if (closed && hangs) sizes[piece] = 0;
  }
  size_t kept = 0;
  for (uint32_t face = 0; face < faces.size(); ++face) {
    if (sizes[pieces.find(face)] > 0) faces[kept++] = faces[face];
  }
  faces.resize(kept);
}

/// Where an edge still has four faces, two of them get an edge of their own, by way of a vertex at its middle.
void splitSharedEdges(Mesh& mesh, size_t mostFaces) {
  for (size_t before = 0; before < mesh.faces.size();) {
    before = mesh.faces.size();
    std::set<uint32_t> changed;
    forEachEdge(mesh.faces, [&](std::span<const Side> sides) {
      const auto isChanged = [&](const Side& side) { return changed.contains(side.face()); };
      if (sides.size() <= 2 || mesh.faces.size() + 2 > mostFaces || std::ranges::any_of(sides, isChanged)) return;
      const uint32_t low = sides[0].low, high = sides[0].high;
      const auto middle = static_cast<uint32_t>(mesh.vertices.size());
      mesh.vertices.push_back((mesh.vertices[low] + mesh.vertices[high]) / 2);
      for (const auto& [from, to] : {std::pair(low, high), std::pair(high, low)}) {
        for (const Side& side : sides) {
          const Face face = mesh.faces[side.face()];
          const auto at = static_cast<size_t>(std::ranges::find(face, from) - face.begin());
          if (isChanged(side) || face[(at + 1) % 3] != to) continue;
          mesh.faces[side.face()] = {from, middle, face[(at + 2) % 3]};
          mesh.faces.push_back({middle, to, face[(at + 2) % 3]});
          changed.insert(side.face());
          break;
        }
      }
    });
  }
}

std::vector<Face> collapsed(const Mesh& mesh, size_t triangles, double error) {
  const Box3d bounds = mesh.bounds();
  const double side = largest(bounds.size());
  std::vector<Vec3f> places;
  places.reserve(mesh.vertices.size());
  for (const Vec3d& vertex : mesh.vertices) places.push_back(((vertex - bounds.low) / side).as<float>());
  std::vector<Face> faces(mesh.faces.size());
  const size_t corners = meshopt_simplify(faces.front().data(), mesh.faces.front().data(), 3 * faces.size(),
                                          &places.front().x, places.size(), sizeof(Vec3f), 3 * triangles,
                                          static_cast<float>(std::min(1.0, error / side)), 0, nullptr);
  faces.resize(corners / 3);
  return faces;
}

}  // namespace

Mesh simplified(const Mesh& mesh, size_t triangles, double error) {
  if (mesh.faces.size() <= triangles) return mesh;
  Mesh result{{}, collapsed(mesh, triangles, error)};
  dropFins(result.faces);
  dropFolds(result.faces, mesh.vertices.size());
  std::vector<uint32_t> numbers(mesh.vertices.size(), UINT32_MAX);
  for (Face& face : result.faces) {
    for (uint32_t& corner : face) {
      if (numbers[corner] == UINT32_MAX) {
        numbers[corner] = static_cast<uint32_t>(result.vertices.size());
        result.vertices.push_back(mesh.vertices[corner]);
      }
      corner = numbers[corner];
    }
  }
  splitSharedEdges(result, triangles > 0 ? triangles : SIZE_MAX);
  return result;
}

void separateSharedEdges(Mesh& mesh) {
  dropFins(mesh.faces);
  splitSharedEdges(mesh, SIZE_MAX);
}

Mesh decimated(const Mesh& mesh, size_t triangles, bool required) {
  Mesh result = mesh;
  // The simplifier stalls on the folds that it makes, and they are gone by the next call.
  for (size_t before = SIZE_MAX; result.faces.size() > triangles && result.faces.size() < before;) {
    before = result.faces.size();
    if (Mesh simpler = simplified(result, triangles, HUGE_VAL); !simpler.faces.empty()) result = std::move(simpler);
  }
  if (required && (result.faces.size() > triangles || result.faces.empty()))
    throw Error("it cannot stay closed with only {} triangles; allow more, or use larger voxels", triangles);
  return result;
}

}  // namespace skewfield::io
