#include "geometry/stitching.hpp"

#include <numeric>
#include <queue>

#include "core/base/disjoint_sets.hpp"
#include "core/base/parallel_sort.hpp"
#include "core/mesh/box_tree.hpp"

namespace skewfield::geometry {
namespace {

/// The two sides of a seam were cut apart from each other, and agree to within this.
constexpr float kSeamWidth = 5e-6F;
/// Each pass splits one side of a face.
constexpr int kJunctionPasses = 4;
/// An ear's cost is its area, and this share of its new edge squared, so that slivers are cut across a gap and not
/// along.
constexpr double kEarLengthShare = 1e-3;

/// The starts of the open edges, which are all the vertices of the borders.
class BorderPoints {
 public:
  BorderPoints(const Mesh& mesh, std::span<const Edge> edges)
      : mesh_(mesh), edges_(edges), tree_(boxesOf(mesh, edges)) {}

  /// Calls `use(edge, along, distance)` for each edge that starts within `reach` of a segment.
  template <typename Use>
  void visitNear(const Vec3d& from, const Vec3d& to, double reach, const Use& use) const {
    const Vec3d way = to - from;
    const auto shareOf = [&](const Vec3d& point) {
      return std::clamp(dot(point - from, way) / (dot(way, way) + 1e-300), 0.0, 1.0);
    };
    const auto gapTo = [&](const Vec3d& point) { return length(from + way * shareOf(point) - point); };
    tree_.visit(
        [&](const Box3f& box) {
          return gapTo(box.centre().as<double>()) <= length(box.size()) / 2 + reach + kSeamWidth;
        },
        [&](size_t slot) {
          const Vec3d& point = mesh_.vertices[edges_[tree_.items()[slot]][0]];
          if (gapTo(point) <= reach) use(tree_.items()[slot], shareOf(point), gapTo(point));
        });
  }

 private:
  static BoxTree boxesOf(const Mesh& mesh, std::span<const Edge> edges) {
    std::vector<Box3f> boxes(edges.size());
    for (size_t at = 0; at < edges.size(); ++at) boxes[at].include(mesh.vertices[edges[at][0]].as<float>());
    return BoxTree(boxes);
  }

  const Mesh& mesh_;
  std::span<const Edge> edges_;
  BoxTree tree_;
};

Mesh withSharedVertices(std::span<const Triangle> triangles) {
  auto corners = parallelMap(3 * triangles.size(), [&](size_t at) {
    const Triangle& triangle = triangles[at / 3];
    return std::pair(std::array{triangle.a, triangle.b, triangle.c}[at % 3], static_cast<uint32_t>(at));
  });
  parallelSort(corners);
  Mesh mesh{{}, std::vector<Face>(triangles.size())};
  for (const auto& [place, corner] : corners) {
    if (mesh.vertices.empty() || mesh.vertices.back() != place.as<double>())
      mesh.vertices.push_back(place.as<double>());
    mesh.faces[corner / 3][corner % 3] = static_cast<uint32_t>(mesh.vertices.size() - 1);
  }
  return mesh;
}

void weldBorders(Mesh& mesh) {
  const std::vector<Edge> open = openEdgesOf(mesh.faces);
  const BorderPoints points(mesh, open);
  std::vector<uint32_t> numbers(mesh.vertices.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  for (const auto& [own, next] : open) {
    if (numbers[own] != own) continue;
    points.visitNear(mesh.vertices[own], mesh.vertices[own], kSeamWidth,
                     [&, vertex = own](uint32_t edge, double, double) {
                       if (open[edge][0] > vertex) numbers[open[edge][0]] = vertex;
                     });
  }
  renumber(mesh.faces, numbers);
}

/// False if there were none.
bool splitAtJunctions(Mesh& mesh) {
  const std::vector<Edge> open = openEdgesOf(mesh.faces);
  const BorderPoints points(mesh, open);
  std::vector<Face> faces;
  bool changed = false;
  for (const Face& face : mesh.faces) {
    std::vector<std::pair<double, uint32_t>> stops;
    Face turned = face;
    for (int side = 0; side < 3 && stops.empty(); ++side) {
      turned = {face[side], face[(side + 1) % 3], face[(side + 2) % 3]};
      if (!std::ranges::binary_search(open, Edge{turned[0], turned[1]})) continue;
      points.visitNear(mesh.vertices[turned[0]], mesh.vertices[turned[1]], kSeamWidth,
                       [&](uint32_t edge, double along, double) {
                         if (along > 0 && along < 1 && open[edge][0] != turned[1])
                           stops.emplace_back(along, open[edge][0]);
                       });
    }
    changed = changed || !stops.empty();
    std::ranges::sort(stops);
    stops.emplace_back(1, turned[1]);
    for (uint32_t from = turned[0]; const auto& [along, to] : stops) {
      if (from != to && from != turned[2] && to != turned[2]) faces.push_back({from, to, turned[2]});
      from = to;
    }
  }
  mesh.faces = std::move(faces);
  return changed;
}

/// The borders, run backward as the faces that fill them must.
class BorderLoops {
 public:
  explicit BorderLoops(std::span<const Edge> open) : corners_(open.size()) {
    // As many open edges end at a vertex as start there.
    std::vector<uint32_t> byEnd(open.size());
    std::iota(byEnd.begin(), byEnd.end(), 0);
    std::ranges::stable_sort(byEnd, {}, [&](uint32_t edge) { return open[edge][1]; });
    for (uint32_t at = 0; at < open.size(); ++at) {
      corners_[at].vertex = open[at][0];
      link(at, byEnd[at]);
    }
  }

  uint32_t next(uint32_t corner) const { return corners_[corner].next; }

  /// Joins two loops by an edge that is run both ways.
  void bridge(uint32_t one, uint32_t other) {
    const auto copy = static_cast<uint32_t>(corners_.size());
    corners_.push_back(corners_[one]);
    corners_.push_back(corners_[other]);
    link(copy, corners_[one].next);
    link(corners_[other].previous, copy + 1);
    link(copy + 1, copy);
    link(one, other);
  }

  /// Ear clipping, smallest first.
  void fill(Mesh& mesh) {
    using Ear = std::tuple<double, uint32_t, uint32_t, uint32_t>;
    std::priority_queue<Ear, std::vector<Ear>, std::greater<>> ears;
    const auto offer = [&](uint32_t at) {
      const auto [vertex, before, after] = corners_[at];
      const Vec3d first = mesh.vertices[corners_[before].vertex],
                  across = mesh.vertices[corners_[after].vertex] - first;
      ears.emplace(length(cross(mesh.vertices[vertex] - first, across)) / 2 + kEarLengthShare * dot(across, across), at,
                   before, after);
    };
    for (uint32_t at = 0; at < corners_.size(); ++at) offer(at);
    while (!ears.empty()) {
      const auto [cost, at, before, after] = ears.top();
      ears.pop();
      if (corners_[at].previous != before || corners_[at].next != after || before == after) continue;
      const Face face{corners_[before].vertex, corners_[at].vertex, corners_[after].vertex};
      if (face[0] != face[1] && face[1] != face[2] && face[2] != face[0]) mesh.faces.push_back(face);
      link(before, after);
      link(at, at);
      offer(before);
      offer(after);
    }
  }

 private:
  struct Corner {
    uint32_t vertex = 0, previous = 0, next = 0;
  };

  void link(uint32_t from, uint32_t to) {
    corners_[from].next = to;
    corners_[to].previous = from;
  }

  std::vector<Corner> corners_;  ///< the first are the starts of the open edges
};

}  // namespace

std::vector<Edge> openEdgesOf(std::span<const Face> faces) {
  std::vector<Edge> sides, reversed, open;
  for (const Face& face : faces) {
    for (int side = 0; side < 3; ++side) {
      sides.push_back({face[side], face[(side + 1) % 3]});
      reversed.push_back({face[(side + 1) % 3], face[side]});
    }
  }
  parallelSort(sides);
  parallelSort(reversed);
  std::ranges::set_difference(sides, reversed, std::back_inserter(open));
  return open;
}

void renumber(std::vector<Face>& faces, std::span<const uint32_t> numbers) {
  for (Face& face : faces) face = {numbers[face[0]], numbers[face[1]], numbers[face[2]]};
  std::erase_if(faces, [](const Face& face) { return face[0] == face[1] || face[1] == face[2] || face[2] == face[0]; });
}

Mesh stitched(std::span<const Triangle> triangles) {
  Mesh mesh = withSharedVertices(triangles);
  if (openEdgesOf(mesh.faces).empty()) return mesh;
  weldBorders(mesh);
  for (int pass = 0; pass < kJunctionPasses && splitAtJunctions(mesh);) ++pass;
  return mesh;
}

void closeBorders(Mesh& mesh, double reach) {
  const std::vector<Edge> open = openEdgesOf(mesh.faces);
  BorderLoops loops(open);
  DisjointSets joined(open.size());
  for (uint32_t at = 0; at < open.size(); ++at) joined.unite(at, loops.next(at));
  const BorderPoints points(mesh, open);
  std::vector<std::tuple<double, uint32_t, uint32_t>> bridges;
  for (uint32_t at = 0; at < open.size(); ++at) {
    const Vec3d& from = mesh.vertices[open[at][0]];
    std::tuple<double, uint32_t, uint32_t> best{HUGE_VAL, 0, 0};
    points.visitNear(from, mesh.vertices[open[at][1]], reach, [&](uint32_t other, double, double) {
      if (joined.find(other) != joined.find(at))
        best = std::min(best, {length(mesh.vertices[open[other][0]] - from), at, other});
    });
    if (std::get<0>(best) < HUGE_VAL) bridges.push_back(best);
  }
  std::ranges::sort(bridges);
  for (const auto& [distance, one, other] : bridges) {
    if (joined.find(one) == joined.find(other)) continue;
    joined.unite(one, other);
    loops.bridge(one, other);
  }
  loops.fill(mesh);
}

}  // namespace skewfield::geometry
