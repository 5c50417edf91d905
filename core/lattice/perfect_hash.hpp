#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/lattice/hashing.hpp"

namespace skewfield {

/// A place of its own for each of some keys (after Pibiri and Trani, "PTHash", 2021). Checkpoints of formats 1 and 2
/// hold their tables in these places, so the same keys must always get the same ones.
struct PerfectHash {
  /// The keys are ascending, with none twice. Nothing if the search fails.
  static std::optional<PerfectHash> of(std::span<const uint32_t> keys);

  uint32_t placeOf(uint32_t key) const { return placeWith(key, pilots[key >> shift]); }
  uint32_t placeWith(uint32_t key, uint32_t pilot) const { return SlotFinder{.runCount = places}.piloted(key, pilot); }

  uint32_t places = 0;
  uint32_t shift = 31;  ///< leaves the bits of a key that pick its bucket
  std::vector<uint32_t> pilots;
};

}  // namespace skewfield
