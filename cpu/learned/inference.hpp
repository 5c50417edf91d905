#pragma once
// Turns neighbourhoods into the networks' inputs, and runs the networks, on the widest SIMD that the processor has.
// It is all in integers, so every instruction set gives the same numbers.

#include "core/learned/integer_network.hpp"

namespace skewfield {

/// Voxels go through the networks this many at a time, one to a lane.
constexpr size_t kGroupLanes = 16;
/// A neighbour that differs from the local mean by this, over the gain, gives an input of 1.
constexpr int kGainUnit = 4096;

struct alignas(64) VoxelGroup {
  using Row = std::array<int32_t, kGroupLanes>;

  std::array<Row, kMaxInputPairs> inputs;  ///< two to a number
  std::array<Row, 8> outputs;
  Row centre;  ///< what the neighbours are measured from, in cells
  Row gain;    ///< from 1 to 2048

  int input(int index, size_t lane) const { return static_cast<int16_t>(inputs[index / 2][lane] >> (index % 2 * 16)); }
};

/// A plane, ready for one shape of network to read. The plane must outlive it.
struct Neighbourhoods {
  struct Source {
    const SymbolPlane* plane;  ///< null for a guide that the network has inputs for, and this plane lacks
    const Stencil* stencil;
    std::array<int, kMaxTapPairs> offsets;
  };

  Neighbourhoods(const GuidedPlane& planes, const NetworkShape& shape);

  NetworkRole role;
  std::vector<Source> sources;  ///< the plane itself, then its guides
};

/// Fills the inputs, centres and gains of as many groups as the cells need. There must be at least one cell.
void gatherInputs(const Neighbourhoods& neighbourhoods, std::span<const uint32_t> cells, VoxelGroup* groups);
/// Fills the outputs.
void runNetwork(const IntegerNetwork& network, std::span<VoxelGroup> groups);

/// Runs the network at each of the cells, and calls `use(index, group, lane)` in their order. A few groups go together,
/// so that what `use` writes may not be among the neighbours of any of the cells.
template <typename Use>
void forNetworkOutputs(const IntegerNetwork& network, const Neighbourhoods& neighbourhoods,
                       std::span<const uint32_t> cells, Use use) {
  // As many as leave room in the first-level cache for the weights and the plane.
  constexpr size_t kGroups = 3;
  std::array<VoxelGroup, kGroups> groups;
  for (size_t first = 0; first < cells.size(); first += kGroups * kGroupLanes) {
    const size_t count = std::min(kGroups * kGroupLanes, cells.size() - first);
    gatherInputs(neighbourhoods, cells.subspan(first, count), groups.data());
    runNetwork(network, {groups.data(), (count + kGroupLanes - 1) / kGroupLanes});
    for (size_t at = 0; at < count; ++at) use(first + at, groups[at / kGroupLanes], at % kGroupLanes);
  }
}

}  // namespace skewfield
