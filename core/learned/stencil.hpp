#pragma once
// Which neighbours the networks read. These tables are part of the file format.

#include <span>

#include "core/learned/symbol_plane.hpp"

namespace skewfield {

/// The symbol network gives the chances of a voxel's symbol from the voxels before it. The correction network moves a
/// decoded voxel within its step, from those all round it.
enum class NetworkRole : uint8_t { Symbols, Correction };

/// Two cells side by side along z, which one load fetches and one multiplication takes.
struct TapPair {
  Vec3i offset;                    ///< of the first
  std::array<int16_t, 2> weights;  ///< in the local mean and spread
};

struct Stencil {
  std::span<const TapPair> taps;
  size_t states;       ///< this many of the first pairs give their states too
  size_t scalarPairs;  ///< of numbers that describe the whole neighbourhood

  size_t inputPairs() const { return taps.size() + states + scalarPairs; }
};

constexpr size_t kMaxTapPairs = 18;    ///< In the largest stencil.
constexpr size_t kMaxInputPairs = 56;  ///< For a plane with both of its guides.

const Stencil& ownStencil(NetworkRole role, bool flat);
const Stencil& guideStencil(NetworkRole role, bool flat);

/// Voxels with the same time do not read each other, so they go through the symbol network together. A layer starts
/// long before the last one ends, which keeps such groups large in a sparse brick.
inline int wavefrontTime(const Vec3i& place, bool flat) {
  return flat ? 4 * place.y + place.z : 24 * place.x + 2 * place.y + place.z;
}

}  // namespace skewfield
