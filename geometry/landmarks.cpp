#include "geometry/landmarks.hpp"

#include "core/base/parallel_sort.hpp"
#include "geometry/patches.hpp"

namespace skewfield::geometry {
namespace {

/// An edge is a crease past about 20 degrees.
constexpr float kCreaseCosine = 0.94F;
/// Shorter creases than this in all, in unit lengths, get fewer points and not closer ones.
constexpr float kCreaseLengthPerMost = 150;

std::vector<Segment> creasesOf(std::span<const Triangle> triangles, float shortest) {
  struct Edge {
    std::pair<Vec3f, Vec3f> ends;
    Vec3f normal;
    size_t number;  ///< keeps the order of equal ones
  };
  const auto edgeAt = [&](size_t at) {
    const Triangle& triangle = triangles[at / 3];
    const std::array corners{triangle.a, triangle.b, triangle.c};
    return Edge{std::minmax(corners[at % 3], corners[(at + 1) % 3]), triangle.normal(), at};
  };
  std::vector<Edge> edges = parallelFilter<Edge>(parallelMap(3 * triangles.size(), edgeAt), [&](const Edge& edge) {
    return length(edge.ends.second - edge.ends.first) > shortest;
  });
  parallelSort(edges,
               [](const Edge& a, const Edge& b) { return std::tie(a.ends, a.number) < std::tie(b.ends, b.number); });
  std::vector<Segment> creases;
  for (size_t at = 1; at < edges.size(); ++at) {
    if (edges[at].ends == edges[at - 1].ends && dot(edges[at].normal, edges[at - 1].normal) < kCreaseCosine)
      creases.push_back({edges[at].ends.first, edges[at].ends.second});
  }
  return creases;
}

}  // namespace

std::vector<Vec3f> landmarksOf(std::span<const Triangle> triangles, size_t most) {
  // A closed mesh has two triangles for each vertex.
  const size_t stride = triangles.size() > 2 * most ? 3 * triangles.size() / most : 1;
  std::vector<Vec3f> points = parallelMap(3 * ((triangles.size() + stride - 1) / stride), [&](size_t at) {
    const Triangle& triangle = triangles[at / 3 * stride];
    return std::array{triangle.a, triangle.b, triangle.c}[at % 3];
  });
  parallelSort(points);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (stride > 1) return points;

  const float finest = kCreaseLengthPerMost / static_cast<float>(most);
  const std::vector<Segment> creases = creasesOf(triangles, 2 * finest);
  float total = 0;
  for (const auto& [from, to] : creases) total += length(to - from);
  const float spacing = std::max(finest, total / static_cast<float>(most));
  for (const auto& [from, to] : creases) {
    const int steps = static_cast<int>(length(to - from) / spacing) + 1;
    for (int step = 1; step < steps; ++step)
      points.push_back(from + (to - from) * (static_cast<float>(step) / static_cast<float>(steps)));
  }
  return points;
}

}  // namespace skewfield::geometry
