#include "core/field/support.hpp"

#include <bit>
#include <cmath>

#include "core/base/key_map.hpp"
#include "core/base/parallel_sort.hpp"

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

struct CellTally {
  Vertex vertex;
  float weight, squaredError;
};

/// Sums by vertex.
class Tallies {
 public:
  void add(const CellTally& tally) {
    uint32_t& position = positions_[keyOf(tally.vertex)];
    if (position == 0) {
      sums_.push_back({tally.vertex, 0, 0});
      position = static_cast<uint32_t>(sums_.size());
    }
    sums_[position - 1].weight += tally.weight;
    sums_[position - 1].squaredError += tally.squaredError;
  }
  std::vector<CellTally> take() { return std::move(sums_); }

 private:
  std::vector<CellTally> sums_;
  KeyMap<uint32_t> positions_;
};

/// The points are tallied a region at a time, which also keeps the map in cache. Regions share the vertices along
/// their borders, so those sums are then added up.
std::vector<CellTally> tallyErrors(Lattice lattice, float scale, PointSpan points, std::span<const float> errors) {
  constexpr size_t kRegionsAcross = 11;  // Its square is enough tasks for many cores.
  constexpr size_t kRegions = kRegionsAcross * kRegionsAcross;
  constexpr size_t kKeyBins = 64;  // Enough to keep many cores busy.
  const auto regionOf = [&](uint32_t at) {
    const auto along = [&](size_t axis) {
      const float coordinate = points.coordinates[size_t{at} * points.dims + axis];
      return static_cast<size_t>(std::clamp(coordinate * kRegionsAcross, 0.0F, kRegionsAcross - 1.0F));
    };
    return along(0) * kRegionsAcross + along(1);
  };
  Binned<uint32_t> regions = parallelBins(
      errors.size(), kRegions, [](size_t at) { return static_cast<uint32_t>(at); }, regionOf);
  std::vector<std::vector<CellTally>> parts(kRegions);
  parallelFor(kRegions, [&](size_t region) {
    Tallies tallies;
    for (const size_t at : regions.bin(region)) {
      forVerticesAround(lattice, scale, points.coordinates.subspan(at * points.dims, points.dims),
                        [&](const Vertex& vertex, float weight) {
                          tallies.add({vertex, weight, weight * errors[at] * errors[at]});
                        });
    }
    parts[region] = tallies.take();
  });
  const std::vector<CellTally> all = joined(parts);
  Binned<CellTally> byKey = parallelBins(
      all.size(), kKeyBins, [&](size_t at) { return all[at]; },
      [](const CellTally& tally) { return keyOf(tally.vertex) % kKeyBins; });
  parts.resize(kKeyBins);
  parallelFor(kKeyBins, [&](size_t bin) {
    Tallies tallies;
    for (const CellTally& tally : byKey.bin(bin)) tallies.add(tally);
    parts[bin] = tallies.take();
  });
  return joined(parts);
}

}  // namespace

std::vector<Vertex> verticesCovering(Lattice lattice, float scale, const Box3f& box) {
  constexpr float kProbesPerCell = 3;
  const Vec3i probes = floorOf(box.size() * (scale * kProbesPerCell)) + Vec3i::all(1);
  const auto firstSightings = [](std::span<const Vertex> all) {
    KeyMap<bool> seen;
    std::vector<Vertex> vertices;
    std::ranges::copy_if(all, std::back_inserter(vertices),
                         [&](const Vertex& vertex) { return !std::exchange(seen[keyOf(vertex)], true); });
    return vertices;
  };
  std::vector<std::vector<Vertex>> layers(probes.z + 1);
  parallelFor(layers.size(), [&](size_t layer) {
    const auto z = static_cast<int>(layer);
    std::vector<Vertex> vertices;
    for (int y = 0; y <= probes.y; ++y) {
      for (int x = 0; x <= probes.x; ++x) {
        Vec3f point = Vec3i{x, y, z}.as<float>();
        for (int axis = 0; axis < 3; ++axis) point[axis] *= box.size()[axis] / static_cast<float>(probes[axis]);
        point += box.low;
        forVerticesAround(lattice, scale, flat({&point, 1}),
                          [&](const Vertex& vertex, float /*weight*/) { vertices.push_back(vertex); });
      }
    }
    layers[layer] = firstSightings(vertices);
  });
  return firstSightings(joined(layers));
}

std::vector<Vertex> verticesWhereWrong(Lattice lattice, float scale, PointSpan points, std::span<const float> errors,
                                       float threshold) {
  // The added weight leaves out vertices that the points barely touch, which could change little.
  constexpr float kPriorWeight = 1;
  std::vector<Vertex> vertices;
  for (const CellTally& tally : tallyErrors(lattice, scale, points, errors)) {
    if (tally.squaredError > threshold * threshold * (tally.weight + kPriorWeight)) vertices.push_back(tally.vertex);
  }
  return vertices;
}

std::vector<Vertex> verticesTouched(Lattice lattice, float scale, PointSpan points) {
  return verticesWhereWrong(lattice, scale, points, std::vector<float>(points.coordinates.size() / points.dims, 1), 0);
}

Level withMoreVertices(Level level, std::vector<Vertex> vertices) {
  std::ranges::copy(level.index->vertices(), std::back_inserter(vertices));
  level.index = std::make_shared<SparseIndex>(vertices);
  return level;
}

std::vector<Vertex> verticesByError(Lattice lattice, float scale, PointSpan points, std::span<const float> errors) {
  std::vector<CellTally> tallies = tallyErrors(lattice, scale, points, errors);
  // The product favours vertices that many points agree on over those that one wild point touches.
  std::vector<uint64_t> order = parallelMap(tallies.size(), [&](size_t at) {
    return uint64_t{std::bit_cast<uint32_t>(std::abs(tallies[at].squaredError * tallies[at].weight))} << 32 | at;
  });
  parallelSort(order, std::greater<>());
  return parallelMap(order.size(), [&](size_t at) { return tallies[static_cast<uint32_t>(order[at])].vertex; });
}

}  // namespace skewfield
