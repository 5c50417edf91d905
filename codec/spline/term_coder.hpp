#pragma once

#include <array>

#include "codec/entropy/context_mixer.hpp"
#include "codec/spline/term_window.hpp"

namespace skewfield {

/// What is known around a block before its terms are coded.
struct BlockSurroundings {
  int level;
  /// The coarser levels' sum as a block of this level, in which the vertices are about kCoarseSpacing apart.
  const int32_t* coarse;
  const TermWindow& parent;
  Vec3i inParent;  ///< the parent's vertex that lies on the block's first
};

constexpr int kCoarseBits = 12;       ///< The fractional bits of the coarser levels' sum.
constexpr int kCoarseSpacing = 7224;  ///< The distance between vertices, in those units.

/// What the coarser levels say of a vertex. It does not depend on the stream, so it can be found ahead of it.
struct CoarseClues {
  CoarseClues() = default;
  CoarseClues(const BlockSurroundings& block, const Vec3i& at);

  int64_t coarse = 0, bend = 0, roughness = 0;
  Shell parents;
  int level = 0, parity = 0, cousins = 0;
  uint32_t distance = 0;
};

/// Codes a block's terms. A term is an odd number of steps times a power of two, which lets the fit round each one only
/// as finely as it matters.
class TermCoder {
 public:
  explicit TermCoder(BitCoder& coder) : coder_(coder) {}

  /// `terms` are the block's 64, by Morton key, and one at least is not zero. They are added to the window as they go.
  void code(const std::array<CoarseClues, 64>& coarse, TermWindow& window, std::array<int32_t, 64>& terms);

 private:
  struct Clues;

  bool codePresence(const Clues& clues, bool present, int found, int left);
  int32_t codeValue(const Clues& clues, int32_t value);

  BitCoder& coder_;
  ContextMixer<7> presence_{16};
  ContextMixer<5> signs_{4}, doublings_{4}, sizes_{8};
};

}  // namespace skewfield
