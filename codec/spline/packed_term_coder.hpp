#pragma once

#include "codec/entropy/context_mixer.hpp"
#include "codec/spline/term_window.hpp"
#include "core/spline/block_sums.hpp"

namespace skewfield {

/// Small, since the counters count towards the memory that opening a field takes.
constexpr int kPackedTableBits = 12;

/// What is known around a block of a packed field before its terms are coded.
struct PackedSurroundings {
  int level, step;
  const BlockSums::Values& coarse;
  const TermWindow& parent;
  Vec3i inParent;  ///< the parent's vertex that lies on the block's first
};

/// From 0 to 15: how high a sum of BlockSums is, in finer classes near zero.
inline uint32_t heightClass(int32_t sum) { return sum < 0 ? 0 : 1 + sizeClass(sum >> (kSumSpareBits + 5), 14); }

/// Codes the terms of a field that fills its space, where every term of a level is a multiple of one step.
class PackedTermCoder {
 public:
  explicit PackedTermCoder(BitCoder& coder) : coder_(coder) {}

  /// The terms are in steps, and one at least is not zero. They are added to the window as they go.
  void code(const PackedSurroundings& block, TermWindow& window, BlockTerms& terms);

 private:
  /// The terms and the coarser levels' bends around a vertex, summed over the directions that are alike.
  static constexpr int kFeatures = 10;
  using Features = std::array<int32_t, kFeatures>;
  struct Clues;

  bool codePresence(const Clues& clues, int64_t guess, bool present, int found);
  int32_t codeValue(const Clues& clues, int64_t guess, int32_t value);

  BitCoder& coder_;
  ContextMixer<6, kPackedTableBits> presence_{2 * kSplineLevels};
  ContextMixer<4, kPackedTableBits> signs_{kSplineLevels}, sizes_{8};
  /// For each level, a guess at a term from its features, learned as it goes by normalised least mean squares.
  std::array<Features, kSplineLevels> weights_{};
};

}  // namespace skewfield
