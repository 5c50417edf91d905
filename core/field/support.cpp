#include "core/field/support.hpp"

#include <cmath>

#include "core/base/key_map.hpp"

namespace skewfield {
namespace {

template <typename Use>
void forVerticesAround(Lattice lattice, float scale, const Vec3f& point, Use use) {
  const float coordinates[3] = {point.x, point.y, point.z};
  const auto visit = [&]<typename Cell>(const Cell& cell) {
    for (int vertex = 0; vertex < Cell::kVertices; ++vertex) use(vertexOf(cell, vertex), cell.weight(vertex));
  };
  lattice == Lattice::Simplex ? visit(SimplexCell<3>(coordinates, scale)) : visit(GridCell<3>(coordinates, scale));
}

}  // namespace

std::vector<Vertex> verticesCovering(Lattice lattice, float scale, const Box3f& box) {
  constexpr float kProbesPerCell = 3;
  const Vec3i probes = floorOf(box.size() * (scale * kProbesPerCell)) + Vec3i::all(1);
  std::vector<Vertex> vertices;
  KeyMap<bool> seen;
  for (int z = 0; z <= probes.z; ++z) {
    for (int y = 0; y <= probes.y; ++y) {
      for (int x = 0; x <= probes.x; ++x) {
        Vec3f point = Vec3i{x, y, z}.as<float>();
        for (int axis = 0; axis < 3; ++axis) point[axis] *= box.size()[axis] / static_cast<float>(probes[axis]);
        forVerticesAround(lattice, scale, box.low + point, [&](const Vertex& vertex, float /*weight*/) {
          if (!std::exchange(seen[keyOf(vertex)], true)) vertices.push_back(vertex);
        });
      }
    }
  }
  return vertices;
}

std::vector<Vertex> verticesWhereWrong(Lattice lattice, float scale, std::span<const Vec3f> points,
                                       std::span<const float> errors, float threshold) {
  struct Tally {
    Vertex vertex;
    float weight, squaredError;
  };
  std::vector<Tally> tallies;
  KeyMap<uint32_t> positions;
  for (size_t at = 0; at < points.size(); ++at) {
    forVerticesAround(lattice, scale, points[at], [&](const Vertex& vertex, float weight) {
      uint32_t& position = positions[keyOf(vertex)];
      if (position == 0) {
        tallies.push_back({vertex, 0, 0});
        position = static_cast<uint32_t>(tallies.size());
      }
      tallies[position - 1].weight += weight;
      tallies[position - 1].squaredError += weight * errors[at] * errors[at];
    });
  }
  // The added weight leaves out vertices that the points barely touch, which could change little.
  constexpr float kPriorWeight = 1;
  std::vector<Vertex> vertices;
  for (const Tally& tally : tallies) {
    if (tally.squaredError > threshold * threshold * (tally.weight + kPriorWeight)) vertices.push_back(tally.vertex);
  }
  return vertices;
}

}  // namespace skewfield
