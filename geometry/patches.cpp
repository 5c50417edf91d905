#include "geometry/patches.hpp"

#include <algorithm>
#include <tuple>

#include "core/mesh/edges.hpp"

namespace skewfield::geometry {
namespace {

/// Vertices weld where they round to the same multiple of 1 / this.
constexpr double kWeldSteps = 1 << 22;
constexpr uint32_t kHole = ~0U;
constexpr uint32_t kJunction = ~0U - 1;

struct WeldedFace {
  Face corners;
  bool twoSided = false;
};

struct WeldedMesh {
  std::vector<Vec3f> vertices;
  std::vector<WeldedFace> faces;

  Triangle triangle(const Face& face) const { return {vertices[face[0]], vertices[face[1]], vertices[face[2]]}; }
};

WeldedMesh weld(const Mesh& mesh, const UnitFrame& frame) {
  std::vector<std::pair<Vec3i, uint32_t>> snapped(mesh.vertices.size());
  // Only vertices that no face uses lie outside.
  const Box3d unitCube{{}, Vec3d::all(1)};
  for (uint32_t at = 0; at < snapped.size(); ++at) {
    const Vec3d unit = isFinite(mesh.vertices[at]) ? unitCube.clamp(frame.toUnit(mesh.vertices[at])) : Vec3d{};
    snapped[at] = {floorOf(unit * kWeldSteps + Vec3d::all(0.5)), at};
  }
  parallelSort(snapped);
  WeldedMesh welded;
  std::vector<uint32_t> renamed(snapped.size());
  for (size_t at = 0; at < snapped.size(); ++at) {
    if (at == 0 || snapped[at].first != snapped[at - 1].first)
      welded.vertices.push_back((snapped[at].first.as<double>() / kWeldSteps).as<float>());
    renamed[snapped[at].second] = static_cast<uint32_t>(welded.vertices.size() - 1);
  }
  for (const Face& face : mesh.faces) {
    const Face corners{renamed[face[0]], renamed[face[1]], renamed[face[2]]};
    // A face of three distinct points in a line stays: it has no area, but it joins its neighbours.
    if (corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0])
      welded.faces.push_back({corners});
  }
  return welded;
}

void dropRepeats(std::vector<WeldedFace>& faces) {
  std::vector<std::pair<Face, uint32_t>> sorted(faces.size());
  for (uint32_t at = 0; at < faces.size(); ++at) {
    sorted[at] = {faces[at].corners, at};
    std::sort(sorted[at].first.begin(), sorted[at].first.end());
  }
  parallelSort(sorted);
  const auto winding = [](const Face& f) { return (f[0] < f[1]) + (f[1] < f[2]) + (f[2] < f[0]); };
  for (size_t first = 0, at = 1; at < sorted.size(); ++at) {
    if (sorted[at].first != sorted[first].first) {
      first = at;
      continue;
    }
    WeldedFace &kept = faces[sorted[first].second], &repeat = faces[sorted[at].second];
    kept.twoSided |= winding(kept.corners) != winding(repeat.corners);
    repeat.corners = {};
  }
  std::erase_if(faces, [](const WeldedFace& face) { return face.corners == Face{}; });
}

/// For each face's three edges, as 3 * face + edge: the one other edge that lies on it, or kHole or kJunction.
std::vector<uint32_t> pairEdges(const std::vector<WeldedFace>& faces) {
  std::vector<uint32_t> twins(3 * faces.size(), kJunction);
  const auto pair = [&](std::span<const Side> sides) {
    if (sides.size() == 1) twins[sides[0].corner] = kHole;
    if (sides.size() != 2) return;
    twins[sides[0].corner] = sides[1].corner;
    twins[sides[1].corner] = sides[0].corner;
  };
  forEachEdge(faces, pair, &WeldedFace::corners);
  return twins;
}

enum class Winding : uint8_t { Unseen, Kept, Reversed };

Patch growPatch(const WeldedMesh& mesh, const std::vector<uint32_t>& twins, uint32_t seed,
                std::vector<Winding>& windings) {
  Patch patch;
  double reversedLead = 0;
  size_t twoSidedFaces = 0;
  std::vector<uint32_t> members{seed};
  windings[seed] = Winding::Kept;
  for (size_t next = 0; next < members.size(); ++next) {
    const uint32_t face = members[next];
    const Face& corners = mesh.faces[face].corners;
    const bool reversed = windings[face] == Winding::Reversed;
    for (uint32_t edge = 0; edge < 3; ++edge) {
      const uint32_t twin = twins[3 * face + edge];
      if (twin >= kJunction) {
        patch.border.push_back({mesh.vertices[corners[edge]], mesh.vertices[corners[(edge + 1) % 3]]});
        patch.touchesHole |= twin == kHole;
      } else if (windings[twin / 3] == Winding::Unseen) {
        const bool sameDirection = mesh.faces[twin / 3].corners[twin % 3] == corners[edge];
        windings[twin / 3] = sameDirection != reversed ? Winding::Reversed : Winding::Kept;
        members.push_back(twin / 3);
      }
    }
  }
  // The source's order usually keeps neighbours together, which later queries gain from.
  std::sort(members.begin(), members.end());
  for (const uint32_t face : members) {
    const Triangle triangle = mesh.triangle(mesh.faces[face].corners);
    const bool reversed = windings[face] == Winding::Reversed;
    if (triangle.area() == 0) continue;
    patch.triangles.push_back(reversed ? triangle.flipped() : triangle);
    patch.flippedFaces += reversed ? 1 : 0;
    reversedLead += reversed ? triangle.area() : -triangle.area();
    twoSidedFaces += mesh.faces[face].twoSided ? 1 : 0;
  }
  patch.twoSided = 2 * twoSidedFaces > patch.triangles.size();
  if (reversedLead > 0) patch.flip();
  return patch;
}

}  // namespace

void Patch::flip() {
  for (Triangle& triangle : triangles) triangle = triangle.flipped();
  flippedFaces = triangles.size() - flippedFaces;
}

PatchedMesh splitIntoPatches(const Mesh& mesh, const UnitFrame& frame) {
  WeldedMesh welded = weld(mesh, frame);
  const size_t distinctCornered = welded.faces.size();
  dropRepeats(welded.faces);
  PatchedMesh result{.repeatedFaces = distinctCornered - welded.faces.size()};
  result.degenerateFaces = mesh.faces.size() - result.repeatedFaces;

  const std::vector<uint32_t> twins = pairEdges(welded.faces);
  std::vector<Winding> windings(welded.faces.size(), Winding::Unseen);
  for (uint32_t face = 0; face < welded.faces.size(); ++face) {
    if (windings[face] != Winding::Unseen) continue;
    Patch patch = growPatch(welded, twins, face, windings);
    result.degenerateFaces -= patch.triangles.size();
    if (!patch.triangles.empty()) result.patches.push_back(std::move(patch));
  }
  return result;
}

std::vector<Triangle> trianglesOf(const std::vector<Patch>& patches) {
  std::vector<Triangle> triangles;
  for (const Patch& patch : patches) triangles.insert(triangles.end(), patch.triangles.begin(), patch.triangles.end());
  return triangles;
}

}  // namespace skewfield::geometry
