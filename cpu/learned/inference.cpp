#include "cpu/learned/inference.hpp"

#include <bit>
#include <cstring>
#include <utility>

// Highway compiles the rest of this file once per instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/learned/inference.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "cpu/learned/inputs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::HWY_NAMESPACE {
namespace {

constexpr int kRows = IntegerNetwork::kRowsAtOnce;
/// Two vectors of voxels share each weight's load, if a group has two.
constexpr size_t kVectors = kLanes < kGroupLanes ? 2 : 1;

template <bool Hidden>
HWY_INLINE void multiplyLayer(const IntegerNetwork::InterleavedLayer& layer, const VoxelGroup::Row* in,
                              VoxelGroup::Row* out, size_t lane) {
  const int32_t* weights = layer.weights.data();
  for (int row = 0; row < layer.rows; row += kRows) {
    Ints sums[kRows][kVectors], spare[kRows][kVectors];
#pragma GCC unroll 8
    for (size_t at = 0; at < kRows * kVectors; ++at)
      sums[at / kVectors][at % kVectors] = spare[at / kVectors][at % kVectors] = hn::Zero(kInts);
    for (int pair = 0; pair < layer.pairs; ++pair, weights += kRows) {
      Pairs inputs[kVectors];
      for (size_t v = 0; v < kVectors; ++v) inputs[v] = loadPairs(in[pair], lane + v * kLanes);
#pragma GCC unroll 4
      for (int r = 0; r < kRows; ++r) {
        const Pairs weight = hn::BitCast(kPairs, splat(weights[r]));
        for (size_t v = 0; v < kVectors; ++v)
          sums[r][v] = hn::ReorderWidenMulAccumulate(kInts, inputs[v], weight, sums[r][v], spare[r][v]);
      }
    }
    const auto total = [&](int r, size_t v) HWY_ATTR {
      return hn::RearrangeToOddPlusEven(sums[r][v], spare[r][v]) + splat(layer.biases[row + r]);
    };
    const auto activation = [&](int r, size_t v) HWY_ATTR {
      return within(hn::ShiftRight<kWeightBits>(total(r, v)), 0, kMaxActivation);
    };
#pragma GCC unroll 8
    for (size_t at = 0; at < kRows * kVectors; ++at) {
      const auto r = static_cast<int>(at / kVectors);
      const size_t v = at % kVectors;
      if constexpr (!Hidden) {
        store(hn::ShiftRight<kWeightBits + kActivationBits - kOutputBits>(total(r, v)), out[row + r],
              lane + v * kLanes);
      } else if (r % 2 == 0) {
        store(activation(r, v) | hn::ShiftLeft<16>(activation(r + 1, v)), out[(row + r) / 2], lane + v * kLanes);
      }
    }
  }
}

}  // namespace

void runGroups(const IntegerNetwork& network, std::span<VoxelGroup> groups) {
  alignas(64) VoxelGroup::Row hidden[2][kWideNetwork / 2];
  const std::vector<IntegerNetwork::InterleavedLayer>& layers = network.layers();
  for (VoxelGroup& group : groups) {
    const VoxelGroup::Row* in = group.inputs.data();
    for (size_t index = 0; index + 1 < layers.size(); in = hidden[index++ % 2]) {
      for (size_t lane = 0; lane < kGroupLanes; lane += kVectors * kLanes)
        multiplyLayer<true>(layers[index], in, hidden[index % 2], lane);
    }
    for (size_t lane = 0; lane < kGroupLanes; lane += kVectors * kLanes)
      multiplyLayer<false>(layers.back(), in, group.outputs.data(), lane);
  }
}

void gatherGroups(const Neighbourhoods& neighbourhoods, std::span<const uint32_t> cells, VoxelGroup* groups) {
  // All the loads come first, so that they have reached the cache before a vector reads them.
  for (size_t first = 0; first < cells.size(); first += kGroupLanes)
    loadTaps(neighbourhoods, cells.subspan(first), groups[first / kGroupLanes]);
  for (size_t first = 0; first < cells.size(); first += kGroupLanes) {
    for (size_t lane = 0; lane < kGroupLanes; lane += kLanes)
      normaliseTaps(neighbourhoods, groups[first / kGroupLanes], lane);
  }
}

}  // namespace skewfield::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skewfield {

HWY_EXPORT(gatherGroups);
HWY_EXPORT(runGroups);

Neighbourhoods::Neighbourhoods(const GuidedPlane& planes, const NetworkShape& shape) : role(shape.role) {
  const auto add = [&](const SymbolPlane* plane, const Stencil& stencil) {
    Source& source = sources.emplace_back(Source{plane, &stencil});
    std::ranges::transform(stencil.taps, source.offsets.begin(),
                           [&](const TapPair& tap) { return planes.own.offsetOf(tap.offset); });
  };
  add(&planes.own, ownStencil(role, shape.flat()));
  for (int guide = 0; guide < kGuides; ++guide) {
    if (shape.guides[guide])
      add(planes.guides[guide] ? &*planes.guides[guide] : nullptr, guideStencil(role, shape.flat()));
  }
}

void gatherInputs(const Neighbourhoods& neighbourhoods, std::span<const uint32_t> cells, VoxelGroup* groups) {
  HWY_DYNAMIC_DISPATCH(gatherGroups)(neighbourhoods, cells, groups);
}

void runNetwork(const IntegerNetwork& network, std::span<VoxelGroup> groups) {
  HWY_DYNAMIC_DISPATCH(runGroups)(network, groups);
}

}  // namespace skewfield
#endif
