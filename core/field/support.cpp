#include "core/field/support.hpp"

#include <bit>
#include <cmath>

#include "core/base/key_map.hpp"

namespace skewfield {
namespace {

template <typename Use>
void forVerticesAround(Lattice lattice, float scale, std::span<const float> point, Use use) {
  withCellType(lattice, static_cast<int>(point.size()), [&]<typename Cell>(std::type_identity<Cell>) {
    if constexpr (Cell::kDims <= kMaxSparseDims) {
      const Cell cell(point.data(), scale);
      for (int vertex = 0; vertex < Cell::kVertices; ++vertex) use(vertexOf(cell, vertex), cell.weight(vertex));
    }
  });
}

struct Tally {
  Vertex vertex;
  float weight, squaredError;
};

std::vector<Tally> tallyErrors(Lattice lattice, float scale, PointSpan points, std::span<const float> errors) {
  std::vector<Tally> tallies;
  KeyMap<uint32_t> positions;
  for (size_t at = 0; at < errors.size(); ++at) {
    forVerticesAround(lattice, scale, points.coordinates.subspan(at * points.dims, points.dims),
                      [&](const Vertex& vertex, float weight) {
                        uint32_t& position = positions[keyOf(vertex)];
                        if (position == 0) {
                          tallies.push_back({vertex, 0, 0});
                          position = static_cast<uint32_t>(tallies.size());
                        }
                        tallies[position - 1].weight += weight;
                        tallies[position - 1].squaredError += weight * errors[at] * errors[at];
                      });
  }
  return tallies;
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
        point += box.low;
        forVerticesAround(lattice, scale, flat({&point, 1}), [&](const Vertex& vertex, float /*weight*/) {
          if (!std::exchange(seen[keyOf(vertex)], true)) vertices.push_back(vertex);
        });
      }
    }
  }
  return vertices;
}

std::vector<Vertex> verticesWhereWrong(Lattice lattice, float scale, PointSpan points, std::span<const float> errors,
                                       float threshold) {
  // The added weight leaves out vertices that the points barely touch, which could change little.
  constexpr float kPriorWeight = 1;
  std::vector<Vertex> vertices;
  for (const Tally& tally : tallyErrors(lattice, scale, points, errors)) {
    if (tally.squaredError > threshold * threshold * (tally.weight + kPriorWeight)) vertices.push_back(tally.vertex);
  }
  return vertices;
}

std::vector<Vertex> verticesByError(Lattice lattice, float scale, PointSpan points, std::span<const float> errors) {
  std::vector<Tally> tallies = tallyErrors(lattice, scale, points, errors);
  // The product favours vertices that many points agree on over those that one wild point touches.
  std::vector<uint64_t> order(tallies.size());
  for (size_t at = 0; at < order.size(); ++at)
    order[at] = uint64_t{std::bit_cast<uint32_t>(std::abs(tallies[at].squaredError * tallies[at].weight))} << 32 | at;
  std::ranges::sort(order, std::greater<>());
  std::vector<Vertex> vertices(tallies.size());
  std::ranges::transform(order, vertices.begin(),
                         [&](uint64_t entry) { return tallies[static_cast<uint32_t>(entry)].vertex; });
  return vertices;
}

}  // namespace skewfield
