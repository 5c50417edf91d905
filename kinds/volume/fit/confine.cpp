#include "kinds/volume/fit/confine.hpp"

#include "core/base/parallel.hpp"
#include "core/spline/node_table.hpp"

namespace skewfield {
namespace {

/// A vertex may be over the floor if its nearest voxel is at most this far from a filled one.
constexpr int kSpill = 1;
/// Any other stays this far under it, since a reader rounds the coarser levels' sum.
constexpr float kUnderTheFloor = kPackedQuantum;
constexpr size_t kNodesPerTask = 64;

/// Each node that a vertex beside a filled voxel may reach.
std::vector<uint64_t> nodesAround(const FilledVoxels& filled, const DensityLattice& lattice) {
  std::vector<uint64_t> keys;
  for (const FilledVoxels::Cube& cube : filled.cubes()) {
    Box3d box;
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel) {
      if (cube.distances[voxel] <= kSpill) box.include((cube.low + voxelOffset(voxel)).as<double>());
    }
    if (box.empty()) continue;
    // The skew keeps the order of coordinates. A vertex is in the window of cells up to two away.
    const Vec3i low = floorOf((lattice.toPlace(box.padded(0.5).low) - Vec3d::all(2)) / 8),
                high = floorOf((lattice.toPlace(box.padded(0.5).high) + Vec3d::all(2)) / 8);
    for (int z = low.z; z <= high.z; ++z) {
      for (int y = low.y; y <= high.y; ++y) {
        for (int x = low.x; x <= high.x; ++x) keys.push_back(mortonKey({x, y, z}));
      }
    }
  }
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  return keys;
}

struct NodeSurvey {
  Box3d near;                    ///< of the vertices that may stay over the floor, in voxels
  std::vector<SplineTerm> cuts;  ///< that bring the others under it
};

}  // namespace

void confine(DensityField& field, const PackedSplines& previous, const FilledVoxels& filled, int step) {
  const DensityLattice& lattice = field.lattice;
  field.splines.liveNodes = nodesAround(filled, lattice);
  const NodeTable nodes(wholeField(field, previous).splines);
  const float cut = static_cast<float>(step) * kPackedQuantum, limit = kDensityFloor - kUnderTheFloor;
  std::vector<NodeSurvey> surveys(nodes.liveNodeCount());
  parallelRuns(surveys.size(), kNodesPerTask, [&](size_t begin, size_t end) {
    for (size_t node = begin; node < end; ++node) {
      nodes.forCoefficientsOver(limit, node, [&](const Vec3i& vertex, float coefficient) {
        const Vec3d index = lattice.toIndex(vertex.as<double>());
        if (filled.distanceAt(floorOf(index + Vec3d::all(0.5))) <= kSpill) return surveys[node].near.include(index);
        surveys[node].cuts.push_back({mortonKey(vertex), -cut * std::ceil((coefficient - limit) / cut)});
      });
    }
  });

  std::vector<SplineTerm> cuts;
  field.splines.liveNodes.clear();
  field.bounds = {};
  for (size_t node = 0; node < surveys.size(); ++node) {
    if (surveys[node].near.empty()) continue;
    field.splines.liveNodes.push_back(mortonKey(nodes.liveNode(node)));
    field.bounds.include(surveys[node].near.padded(lattice.reach()).low);
    field.bounds.include(surveys[node].near.padded(lattice.reach()).high);
    cuts.insert(cuts.end(), surveys[node].cuts.begin(), surveys[node].cuts.end());
  }
  std::ranges::sort(field.splines.liveNodes);
  std::ranges::sort(cuts, {}, &SplineTerm::key);
  const auto same = [](const SplineTerm& one, const SplineTerm& other) { return one.key == other.key; };
  cuts.erase(std::unique(cuts.begin(), cuts.end(), same), cuts.end());
  field.splines.levels[kFinestSplineLevel] = field.splines.levels[kFinestSplineLevel] + packedLevel(cuts);
}

}  // namespace skewfield
