#include "geometry/contour/contour.hpp"

#include <Eigen/Eigenvalues>
#include <numeric>

#include "core/base/eigen_vectors.hpp"
#include "core/base/parallel.hpp"
#include "geometry/contour/surface_cells.hpp"

namespace skewfield::geometry {
namespace {

/// In voxels, from the grid's first corner to the bounds. It is no simple fraction, so that flat faces at round
/// coordinates do not pass through corners.
constexpr double kGridMargin = 2.381966;
/// In voxels. From this near, one step of Newton's method lands on the surface.
constexpr double kLandingReach = 0.03;
/// So many halvings find even a jump in the function to a thousandth of a voxel.
constexpr int kMostRootSteps = 10;
/// A vertex is pinned in each direction that has this share of the strongest one's weight. That takes normals about 20
/// degrees apart for a crease.
constexpr double kCreaseShare = 0.03;
/// In voxels. A crease may pass this far outside the cell whose vertex goes to it.
constexpr double kCreaseReach = 0.6;
/// Each round takes back the vertices of the faces that are still folded over.
constexpr int kUnfoldingRounds = 4;
constexpr size_t kEdgesPerCall = 1 << 17;
constexpr size_t kVerticesPerContourTask = 2048;

/// Where an edge meets the surface.
struct EdgeRoot {
  Vec3d place, normal;  ///< with no normal where the function jumps
};

/// In voxels, and cut off at the bounds.
ImplicitFunction onGrid(const ImplicitFunction& function, const ContourGrid& grid, const Vec3d& origin) {
  const Box3d walls{(grid.bounds.low - origin) / grid.voxelSize, (grid.bounds.high - origin) / grid.voxelSize};
  return [=, &function](std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) {
    std::vector<Vec3d> places(points.size());
    for (size_t at = 0; at < points.size(); ++at) places[at] = grid.bounds.clamp(origin + points[at] * grid.voxelSize);
    function(places, values, gradients);
    for (size_t at = 0; at < points.size(); ++at) {
      if (std::isnan(values[at]))
        throw Error("its function is NaN at ({:g}, {:g}, {:g})", places[at].x, places[at].y, places[at].z);
      const Vec3d past = highest(points[at] - walls.high, walls.low - points[at]);
      values[at] = std::clamp(values[at] / grid.voxelSize, -1e300, 1e300);
      if (values[at] >= largest(past)) continue;
      values[at] = largest(past);
      for (int axis = 0; axis < 3 && !gradients.empty(); ++axis)
        gradients[at][axis] =
            past[axis] == values[at] ? std::copysign(1.0, points[at][axis] - walls.centre()[axis]) : 0;
    }
  };
}

/// Newton's method, which halves the bracket wherever a step would leave it.
void findRoots(const ImplicitFunction& function, std::span<const SurfaceCells::Edge> edges,
               std::span<EdgeRoot> crossings) {
  struct Search {
    size_t edge;
    double low = 0, high = 1, at = 0;
  };
  std::vector<Search> open;
  for (size_t edge = 0; edge < edges.size(); ++edge)
    open.push_back({.edge = edge, .at = edges[edge].from / (edges[edge].from - edges[edge].to)});
  for (int step = 0; step < kMostRootSteps && !open.empty(); ++step) {
    std::vector<Vec3d> points, gradients(open.size());
    for (const Search& search : open)
      points.emplace_back(placeOfKey(startOfEdge(edges[search.edge].key)))[axisOfEdge(edges[search.edge].key)] +=
          search.at;
    std::vector<double> values(open.size());
    function(points, values, gradients);
    std::vector<Search> left;
    for (size_t at = 0; at < open.size(); ++at) {
      Search search = open[at];
      const SurfaceCells::Edge& edge = edges[search.edge];
      const Vec3d normal = unitDirection(gradients[at]);
      const double height = values[at] / dot(gradients[at], normal);
      const bool landed = std::abs(height) < kLandingReach;
      crossings[search.edge] = landed ? EdgeRoot{points[at] - normal * height, normal} : EdgeRoot{points[at]};
      if (landed) continue;
      ((values[at] < 0) == (edge.from < 0) ? search.low : search.high) = search.at;
      search.at -= values[at] / gradients[at][axisOfEdge(edge.key)];
      if (!(search.at > search.low && search.at < search.high)) search.at = (search.low + search.high) / 2;
      left.push_back(search);
    }
    open = std::move(left);
  }
}

struct CellVertex {
  Vec3d sharp;  ///< nearest to the planes of the cell's crossings
  Vec3d safe;   ///< within the cell
};

CellVertex vertexAmong(std::span<const EdgeRoot> crossings, const Vec3d& low) {
  Vec3d middle;
  for (const EdgeRoot& crossing : crossings) middle += crossing.place / static_cast<double>(crossings.size());
  Eigen::Matrix3d planes = Eigen::Matrix3d::Zero();
  Eigen::Vector3d pull = Eigen::Vector3d::Zero();
  for (const auto& [place, normal] : crossings) {
    const Eigen::Vector3d own = toEigen(normal);
    planes += own * own.transpose();
    pull += own * dot(normal, place - middle);
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(planes);
  const Box3d cell{low, low + Vec3d::all(1)};
  CellVertex vertex{middle, middle};
  // On to the surface, then to a crease, and then to a corner, for as long as that stays near.
  for (int rank = 2; rank >= 0 && solver.eigenvalues()[rank] > kCreaseShare * solver.eigenvalues()[2]; --rank) {
    const Eigen::Vector3d way = solver.eigenvectors().col(rank),
                          move = way * (way.dot(pull) / solver.eigenvalues()[rank]);
    const Vec3d next = vertex.sharp + fromEigen(move);
    if (cell.padded(kCreaseReach).clamp(next) != next) break;
    vertex.sharp = next;
    if (cell.clamp(next) == next) vertex.safe = next;
  }
  return vertex;
}

class Contourer {
 public:
  Contourer(const ImplicitFunction& function, SurfaceCells found, const Monitor& monitor)
      : found_(std::move(found)), crossings_(found_.edges.size()), safe_(found_.cells.size()) {
    for (size_t first = 0; first < crossings_.size(); first += kEdgesPerCall) {
      monitor.throwIfStopped();
      monitor.progress("meshing", 0.5 + 0.4 * static_cast<double>(first) / static_cast<double>(crossings_.size()));
      const size_t count = std::min(kEdgesPerCall, crossings_.size() - first);
      findRoots(function, std::span(found_.edges).subspan(first, count), std::span(crossings_).subspan(first, count));
    }
  }

  Mesh mesh() && {
    mesh_.vertices.resize(found_.cells.size());
    mesh_.faces.resize(2 * found_.edges.size());
    parallelRuns(found_.cells.size(), kVerticesPerContourTask, [&](size_t begin, size_t end) {
      for (size_t cell = begin; cell < end; ++cell) placeVertex(cell);
    });
    std::vector<uint8_t> folded(found_.edges.size());
    for (int round = 0;; ++round) {
      parallelRuns(folded.size(), kVerticesPerContourTask, [&](size_t begin, size_t end) {
        for (size_t edge = begin; edge < end; ++edge) folded[edge] = addQuad(edge) ? 0 : 1;
      });
      if (round == kUnfoldingRounds || !unfold(folded)) return std::move(mesh_);
    }
  }

 private:
  void placeVertex(size_t cell) {
    std::array<EdgeRoot, 12> own;
    size_t count = 0;
    for (const GridKey key : edgesOfCell(found_.cells[cell])) {
      const auto edge = std::ranges::lower_bound(found_.edges, key, {}, &SurfaceCells::Edge::key);
      if (edge != found_.edges.end() && edge->key == key) own[count++] = crossings_[edge - found_.edges.begin()];
    }
    const CellVertex vertex = vertexAmong(std::span(own).first(count), placeOfKey(found_.cells[cell]));
    mesh_.vertices[cell] = vertex.sharp;
    safe_[cell] = vertex.safe;
  }

  /// Cuts it along the diagonal that keeps both halves nearest to the surface's own normal. False if one is still
  /// folded over.
  bool addQuad(size_t edge) {
    const bool rising = found_.edges[edge].from < 0;
    const std::array<GridKey, 4> cells = cellsOfEdge(found_.edges[edge].key);
    std::array<uint32_t, 4> ring{};
    for (int at = 0; at < 4; ++at)
      ring[rising ? at : 3 - at] =
          static_cast<uint32_t>(std::ranges::lower_bound(found_.cells, cells[at]) - found_.cells.begin());
    Vec3d normal = crossings_[edge].normal;
    if (normal == Vec3d{}) normal[axisOfEdge(found_.edges[edge].key)] = rising ? 1 : -1;
    const auto faceAt = [&](int first) { return Face{ring[first % 4], ring[(first + 1) % 4], ring[(first + 2) % 4]}; };
    const auto facing = [&](int first) {
      const Face face = faceAt(first);
      const Vec3d& start = mesh_.vertices[face[0]];
      return dot(normalised(cross(mesh_.vertices[face[1]] - start, mesh_.vertices[face[2]] - start)), normal);
    };
    const double worst[] = {std::min(facing(0), facing(2)), std::min(facing(1), facing(3))};
    const int best = worst[1] > worst[0] ? 1 : 0;
    mesh_.faces[2 * edge] = faceAt(best);
    mesh_.faces[2 * edge + 1] = faceAt(best + 2);
    return worst[best] >= 0;
  }

  /// False if that moved nothing.
  bool unfold(std::span<const uint8_t> folded) {
    bool moved = false;
    for (size_t face = 0; face < mesh_.faces.size(); ++face) {
      if (folded[face / 2] == 0) continue;
      for (const uint32_t corner : mesh_.faces[face])
        moved = std::exchange(mesh_.vertices[corner], safe_[corner]) != safe_[corner] || moved;
    }
    return moved;
  }

  SurfaceCells found_;
  std::vector<EdgeRoot> crossings_;
  std::vector<Vec3d> safe_;
  Mesh mesh_;
};

}  // namespace

Mesh contour(const ImplicitFunction& function, const ContourGrid& grid, const Monitor& monitor) {
  const Vec3d origin = grid.bounds.low - Vec3d::all(kGridMargin * grid.voxelSize);
  const ImplicitFunction inVoxels = onGrid(function, grid, origin);
  const Vec3d size = (grid.bounds.high - origin) / grid.voxelSize;
  Mesh mesh = Contourer(inVoxels, findSurfaceCells(inVoxels, size, grid.isDistance, monitor), monitor).mesh();
  for (Vec3d& vertex : mesh.vertices) vertex = origin + vertex * grid.voxelSize;
  monitor.progress("meshing", 1);
  return mesh;
}

}  // namespace skewfield::geometry
