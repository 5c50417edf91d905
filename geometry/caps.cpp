// Marching tetrahedra, spreading outward from the patches' borders for as long as it finds cap.
#include "geometry/caps.hpp"

#include <algorithm>
#include <array>

#include "core/base/key_map.hpp"
#include "core/base/parallel.hpp"
#include "geometry/triangle_scene.hpp"

namespace skewfield::geometry {
namespace {

constexpr int kCells = 256;
/// Keeps the grid's nodes off the axis-aligned faces that models are full of.
constexpr Vec3f kShift{0.3183F, 0.4142F, 0.5772F};
constexpr size_t kCellsPerTask = 128;
/// Bounds the work to a quarter of the grid.
constexpr size_t kMostCells = size_t{1} << 22;
/// Bounds it to caps with about ten times the area of one of the grid's sides.
constexpr size_t kMostCaps = size_t{6} << 20;
/// The six tetrahedra of a cube, by corner.
constexpr std::array<std::array<int, 4>, 6> kTetrahedra{
    {{0, 1, 3, 7}, {0, 1, 5, 7}, {0, 2, 3, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 4, 6, 7}}};

uint32_t keyOfNode(const Vec3i& node) { return (node.x << 20) + (node.y << 10) + node.z; }
Vec3f positionOf(const Vec3i& node) { return (node.as<float>() + kShift) / kCells; }

struct Corner {
  Vec3f position;
  float winding;
};

class CapMarcher {
 public:
  CapMarcher(const std::vector<Patch>& patches, const WindingTree& solid)
      : solid_(solid), faces_(trianglesOf(patches)) {}

  void visit(const Vec3i& cell) {
    if (largest(-cell) > 0 || largest(cell) >= kCells || std::exchange(visited_[keyOfNode(cell)], true)) return;
    wave_.push_back(cell);
  }

  std::vector<Triangle> march(const Monitor& monitor) {
    std::vector<Triangle> caps;
    while (!wave_.empty()) {
      monitor.throwIfStopped();
      monitor.progress("repairing", std::sqrt(static_cast<double>(visited_.size() - wave_.size()) / kMostCells));
      if (caps.size() > kMostCaps || visited_.size() > kMostCells)
        throw Error("it has too many holes to close; give its open parts a thickness with --shell THICKNESS");
      const std::vector<Vec3i> cells = std::exchange(wave_, {});
      findWindings(cells);
      std::vector<std::vector<Triangle>> found(cells.size());
      parallelRuns(cells.size(), kCellsPerTask, [&](size_t begin, size_t end) {
        for (size_t at = begin; at < end; ++at) marchCell(cells[at], found[at]);
      });
      for (size_t at = 0; at < cells.size(); ++at) {
        if (found[at].empty()) continue;
        caps.insert(caps.end(), found[at].begin(), found[at].end());
        for (const int axis : {1, 2, 4}) {
          visit(cells[at] + cubeCorner(axis));
          visit(cells[at] - cubeCorner(axis));
        }
      }
    }
    return caps;
  }

 private:
  void findWindings(const std::vector<Vec3i>& cells) {
    std::vector<Vec3i> nodes;
    for (const Vec3i& cell : cells) {
      for (int corner = 0; corner < 8; ++corner) {
        const Vec3i node = cell + cubeCorner(corner);
        if (windings_.find(keyOfNode(node)) != nullptr) continue;
        windings_[keyOfNode(node)] = 0;
        nodes.push_back(node);
      }
    }
    std::vector<float> values(nodes.size());
    parallelRuns(nodes.size(), kCellsPerTask, [&](size_t begin, size_t end) {
      for (size_t at = begin; at < end; ++at) values[at] = solid_.windingNumber(positionOf(nodes[at]));
    });
    for (size_t at = 0; at < nodes.size(); ++at) windings_[keyOfNode(nodes[at])] = values[at];
  }

  void marchCell(const Vec3i& cell, std::vector<Triangle>& caps) const {
    for (const auto& tetrahedron : kTetrahedra) {
      std::array<Corner, 4> corners{};
      for (int at = 0; at < 4; ++at) {
        const Vec3i node = cell + cubeCorner(tetrahedron[at]);
        corners[at] = {positionOf(node), windings_.valueOr(keyOfNode(node), 0)};
      }
      marchTetrahedron(corners, caps);
    }
  }

  void marchTetrahedron(std::array<Corner, 4> corners, std::vector<Triangle>& caps) const {
    const auto inside =
        static_cast<int>(std::partition(corners.begin(), corners.end(),
                                        [](const Corner& c) { return WindingTree::isInside(c.winding); }) -
                         corners.begin());
    std::array<Vec3f, 4> crossings{};
    int count = 0;
    bool open = false;
    for (int in = 0; in < inside; ++in) {
      for (int out = inside; out < 4; ++out) {
        const Vec3f along = corners[out].position - corners[in].position;
        const auto face = faces_.firstHit(corners[in].position, along, 1);
        // A fall of nearly 1 with no face between is a hairline crack, not a hole.
        constexpr float kCrackFall = 0.9F;
        open |= !face && corners[in].winding - corners[out].winding < kCrackFall;
        const float halfway = (corners[in].winding - 0.5F) / (corners[in].winding - corners[out].winding);
        crossings[count++] = corners[in].position + along * (face ? face->distance : halfway);
      }
    }
    if (!open) return;
    for (int first = 0; first + 3 <= count; ++first) {
      const Triangle cap{crossings[first], crossings[first + 1], crossings[first + 2]};
      if (cap.area() > 0)
        caps.push_back(dot(cap.areaVector(), corners[3].position - corners[0].position) > 0 ? cap : cap.flipped());
    }
  }

  const WindingTree& solid_;
  TriangleScene faces_;
  KeyMap<bool> visited_;
  KeyMap<float> windings_;
  std::vector<Vec3i> wave_;
};

}  // namespace

std::vector<Triangle> capHoles(const std::vector<Patch>& patches, const WindingTree& solid, const Monitor& monitor) {
  if (std::ranges::all_of(patches, &Patch::closed)) return {};
  CapMarcher marcher(patches, solid);
  for (const Patch& patch : patches) {
    for (const auto& [from, to] : patch.border) {
      const int steps = static_cast<int>(2 * kCells * length(to - from)) + 1;
      for (int step = 0; step < steps; ++step) {
        marcher.visit(
            floorOf((from + (to - from) * (static_cast<float>(step) / static_cast<float>(steps))) * kCells - kShift));
      }
    }
  }
  return marcher.march(monitor);
}

}  // namespace skewfield::geometry
