#include "kinds/sdf/jobs/face_choice.hpp"

#include <numeric>

#include "core/base/disjoint_sets.hpp"
#include "core/mesh/edges.hpp"

namespace skewfield {
namespace {

/// So many faces take about 700 KB, and 40 MB when open.
constexpr size_t kMostFacesByDefault = 400'000;
/// Faces are chosen if this share of the surface is flat, or thin, or cut off from the rest by creases.
constexpr double kTellingShare = 0.3;
/// A face is flat on the scale of the shape if it is this share of the diagonal long.
constexpr double kLongFace = 0.06;
/// Faces that meet at over 30 degrees make a crease.
constexpr double kCreaseCosine = 0.866;
/// A wall is thin under this share of the diagonal, where a standard field starts to lose its depth.
constexpr float kThinWall = 0.004F;

Triangle triangleOf(const Mesh& mesh, const Face& face) {
  return {mesh.vertices[face[0]].as<float>(), mesh.vertices[face[1]].as<float>(), mesh.vertices[face[2]].as<float>()};
}

/// The area that lies outside the largest smooth region of its part.
double creasedArea(const Mesh& mesh) {
  DisjointSets parts(mesh.faces.size()), regions(mesh.faces.size());
  forEachEdge(mesh.faces, [&](std::span<const Side> sides) {
    for (size_t at = 1; at < sides.size(); ++at) {
      const uint32_t one = sides[at - 1].face(), other = sides[at].face();
      parts.unite(one, other);
      if (dot(triangleOf(mesh, mesh.faces[one]).normal(), triangleOf(mesh, mesh.faces[other]).normal()) > kCreaseCosine)
        regions.unite(one, other);
    }
  });
  std::vector<double> ofRegion(mesh.faces.size()), largestOfPart(mesh.faces.size());
  for (uint32_t face = 0; face < mesh.faces.size(); ++face) {
    const double area = ofRegion[regions.find(face)] += triangleOf(mesh, mesh.faces[face]).area();
    largestOfPart[parts.find(face)] = std::max(largestOfPart[parts.find(face)], area);
  }
  return std::reduce(ofRegion.begin(), ofRegion.end()) - std::reduce(largestOfPart.begin(), largestOfPart.end());
}

/// Such as "it has flat faces", or empty if a field suits it better.
std::string reasonForFaces(const Shape& shape, const ThinParts& thin, const Mesh& boundary) {
  const float diagonal = shape.frame().diagonal();
  const auto areaIfLong = [&](const Triangle& face) {
    const Triangle turned = face.longestFirst();
    return length(turned.b - turned.a) > kLongFace * diagonal ? face.area() : 0;
  };
  double flat = 0;
  for (const Face& face : boundary.faces) flat += areaIfLong(triangleOf(boundary, face));
  for (const Triangle& sheet : shape.faces().sheets) flat += 2 * areaIfLong(sheet);
  if (thin.shareOfWallsUnder(kThinWall * diagonal) > kTellingShare) return "it has thin walls";
  if (flat > kTellingShare * shape.area()) return "it has flat faces";
  return creasedArea(boundary) > kTellingShare * shape.area() ? "it has creases" : "";
}

}  // namespace

bool isTooDenseForFaces(const Shape& shape) {
  return shape.faces().boundary.size() + shape.faces().sheets.size() > kMostFacesByDefault;
}

std::string chooseStorage(const Shape& shape, std::optional<Storage> asked, FaceOrigin origin, uint64_t seed,
                          std::optional<FaceStorage>& faces) {
  if (asked == Storage::Faces || (!asked && origin != FaceOrigin::Sampled && !isTooDenseForFaces(shape)))
    faces.emplace(shape, seed);
  if (asked) return "that was asked for";
  if (!faces) return origin == FaceOrigin::Sampled ? "it has no faces of its own" : "it has very many faces";
  if (origin == FaceOrigin::Exact) return "it is made of exact solids";
  if (std::string reason = reasonForFaces(shape, faces->thinParts(), faces->boundary()); !reason.empty()) return reason;
  faces.reset();
  return "it is mostly smooth and thick";
}

}  // namespace skewfield
