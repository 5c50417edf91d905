#include "geometry/contour/surface_cells.hpp"

#include "core/base/parallel_sort.hpp"

namespace skewfield::geometry {
namespace {

/// A distance says where its surface is from afar, so the first grid has only about this many cells across.
constexpr double kFirstDistanceCells = 8;
/// Any other function must be looked at closely, for small parts to show.
constexpr double kFirstFormulaCells = 64;
/// A cell's points are all within this many sides of a corner.
constexpr double kCornerReach = 0.87;
/// About 3 GB. A function with more is noise, or needs larger voxels.
constexpr size_t kMostCells = 24'000'000;
constexpr size_t kPointsPerCall = 1 << 17;
constexpr size_t kCellsPerTask = 4096;

GridKey cornerOf(GridKey cell, int corner, GridKey side) {
  return cell + side * ((corner & 1) * stepAlong(0) + (corner >> 1 & 1) * stepAlong(1) + (corner >> 2) * stepAlong(2));
}

/// What `add(item, keys)` appends for all the items, in order and each once.
template <typename Items, typename Add>
std::vector<GridKey> keysFrom(const Items& items, const Add& add) {
  const auto dropRepeats = [](std::vector<GridKey>& keys) {
    keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  };
  std::vector<std::vector<GridKey>> parts(items.size() / kCellsPerTask + 1);
  parallelRuns(items.size(), kCellsPerTask, [&](size_t begin, size_t end) {
    std::vector<GridKey> own;
    for (size_t at = begin; at < end; ++at) add(items[at], own);
    std::ranges::sort(own);
    dropRepeats(own);
    parts[begin / kCellsPerTask] = own;
  });
  std::vector<GridKey> keys = joined(parts);
  parallelSort(keys);
  dropRepeats(keys);
  return keys;
}

std::vector<GridKey> without(const std::vector<GridKey>& keys, const std::vector<GridKey>& known) {
  return parallelFilter<GridKey>(keys, [&](GridKey key) { return !std::ranges::binary_search(known, key); });
}

void mergeInto(std::vector<GridKey>& known, const std::vector<GridKey>& keys) {
  const auto middle = known.insert(known.end(), keys.begin(), keys.end());
  std::inplace_merge(known.begin(), middle, known.end());
}

class CellFinder {
 public:
  CellFinder(const ImplicitFunction& function, bool isDistance, const Monitor& monitor)
      : function_(function), isDistance_(isDistance), monitor_(monitor) {}

  SurfaceCells find(const Vec3d& size) {
    GridKey side = std::bit_floor(
        static_cast<GridKey>(largest(size) / (isDistance_ ? kFirstDistanceCells : kFirstFormulaCells)) | 1);
    std::vector<GridKey> cells;
    const Vec3<GridKey> last = size.as<GridKey>();
    for (GridKey z = 0; z <= last.z; z += side) {
      for (GridKey y = 0; y <= last.y; y += side) {
        for (GridKey x = 0; x <= last.x; x += side) cells.push_back(x + y * stepAlong(1) + z * stepAlong(2));
      }
    }
    for (; side > 1; side /= 2) {
      monitor_.progress("meshing", 0.5 / static_cast<double>(side));
      evaluateCorners(cells, side);
      cells = keysFrom(cells, [&](GridKey cell, std::vector<GridKey>& children) {
        if (!mayHoldSurface(cell, side)) return;
        for (int corner = 0; corner < 8; ++corner) children.push_back(cornerOf(cell, corner, side / 2));
      });
    }
    return follow(std::move(cells));
  }

 private:
  using Corner = std::pair<GridKey, double>;

  double valueAt(GridKey corner) const {
    return std::ranges::lower_bound(corners_, corner, {}, &Corner::first)->second;
  }

  void evaluateCorners(const std::vector<GridKey>& cells, GridKey side) {
    if (cells.size() > kMostCells)
      throw Error("its surface is too intricate for voxels of this size; lower --resolution");
    std::vector<GridKey> keys = keysFrom(cells, [&](GridKey cell, std::vector<GridKey>& own) {
      for (int corner = 0; corner < 8; ++corner) own.push_back(cornerOf(cell, corner, side));
    });
    keys = parallelFilter<GridKey>(
        keys, [&](GridKey key) { return !std::ranges::binary_search(corners_, key, {}, &Corner::first); });
    const auto known = std::ssize(corners_);
    for (size_t first = 0; first < keys.size(); first += kPointsPerCall) {
      monitor_.throwIfStopped();
      std::vector<Vec3d> points(std::min(kPointsPerCall, keys.size() - first));
      for (size_t at = 0; at < points.size(); ++at) points[at] = placeOfKey(keys[first + at]);
      std::vector<double> values(points.size());
      function_(points, values, {});
      for (size_t at = 0; at < points.size(); ++at) corners_.emplace_back(keys[first + at], values[at]);
    }
    std::inplace_merge(corners_.begin(), corners_.begin() + known, corners_.end());
  }

  /// Where the slope is not known, the spread of the corners' values stands in for it.
  bool mayHoldSurface(GridKey cell, GridKey side) const {
    std::array<double, 8> values{};
    for (int corner = 0; corner < 8; ++corner) values[corner] = valueAt(cornerOf(cell, corner, side));
    const auto [low, high] = std::ranges::minmax(values);
    return std::max(low, -high) <= (isDistance_ ? kCornerReach * static_cast<double>(side) : high - low);
  }

  SurfaceCells follow(std::vector<GridKey> wave) {
    std::vector<GridKey> seen, edges;
    while (!wave.empty()) {
      evaluateCorners(wave, 1);
      mergeInto(seen, wave);
      const std::vector<GridKey> crossed =
          without(keysFrom(wave, [&](GridKey cell, std::vector<GridKey>& own) { addCrossedEdges(cell, own); }), edges);
      mergeInto(edges, crossed);
      wave = without(cellsOfEdges(crossed), seen);
    }
    SurfaceCells found{cellsOfEdges(edges), std::vector<SurfaceCells::Edge>(edges.size())};
    parallelRuns(edges.size(), kCellsPerTask, [&](size_t begin, size_t end) {
      for (size_t at = begin; at < end; ++at) {
        const GridKey start = startOfEdge(edges[at]);
        found.edges[at] = {edges[at], valueAt(start), valueAt(start + stepAlong(axisOfEdge(edges[at])))};
      }
    });
    return found;
  }

  void addCrossedEdges(GridKey cell, std::vector<GridKey>& edges) const {
    std::array<bool, 8> inside{};
    for (int corner = 0; corner < 8; ++corner) inside[corner] = valueAt(cornerOf(cell, corner, 1)) < 0;
    for (int corner = 0; corner < 8; ++corner) {
      for (int axis = 0; axis < 3; ++axis) {
        if (inside[corner] != inside[corner | 1 << axis]) edges.push_back(edgeFrom(cornerOf(cell, corner, 1), axis));
      }
    }
  }

  static std::vector<GridKey> cellsOfEdges(const std::vector<GridKey>& edges) {
    return keysFrom(edges, [](GridKey edge, std::vector<GridKey>& cells) {
      std::ranges::copy(cellsOfEdge(edge), std::back_inserter(cells));
    });
  }

  const ImplicitFunction& function_;
  bool isDistance_;
  const Monitor& monitor_;
  std::vector<Corner> corners_;  ///< in order
};

}  // namespace

std::array<GridKey, 12> edgesOfCell(GridKey cell) {
  std::array<GridKey, 12> edges{};
  for (int at = 0; at < 12; ++at) {
    const int axis = at / 4;
    edges[at] = edgeFrom(cell + (at & 1) * stepAlong((axis + 1) % 3) + (at >> 1 & 1) * stepAlong((axis + 2) % 3), axis);
  }
  return edges;
}

std::array<GridKey, 4> cellsOfEdge(GridKey edge) {
  const GridKey start = startOfEdge(edge), u = stepAlong((axisOfEdge(edge) + 1) % 3),
                v = stepAlong((axisOfEdge(edge) + 2) % 3);
  return {start - u - v, start - v, start, start - u};
}

SurfaceCells findSurfaceCells(const ImplicitFunction& function, const Vec3d& size, bool isDistance,
                              const Monitor& monitor) {
  return CellFinder(function, isDistance, monitor).find(size);
}

}  // namespace skewfield::geometry
