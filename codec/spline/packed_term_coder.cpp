#include "codec/spline/packed_term_coder.hpp"

namespace skewfield {
namespace {

/// Features and predictions are in this many parts of a step.
constexpr int kPartsOfAStep = 16;
/// Weights are fixed-point numbers with this many bits of fraction.
constexpr int kWeightBits = 16;
/// Each term moves the guess this share of the way, as a power of a half.
constexpr int kLearningShift = 7;
constexpr int64_t kLargestFeature = 1 << 14;          ///< Keeps the predictor's sums from overflowing.
constexpr int64_t kLargestWeight = 8 << kWeightBits;  ///< Keeps its updates from running away on a damaged file.
/// Sizes up to this are coded in unary, and the rest as a length and bits.
constexpr int kUnarySizes = 12;
/// The longest such length.
constexpr int kMostLengthBits = 15;

}  // namespace

struct PackedTermCoder::Clues {
  Clues(const PackedSurroundings& block, const TermWindow& window, const Vec3i& at)
      : level(block.level),
        first(shellOf(window, at, 0, kFirstShell)),
        second(shellOf(window, at, kFirstShell, kSecondShell)),
        third(shellOf(window, at, kSecondShell, kThirdShell)) {
    const int64_t centre = coarseAt(block.coarse.data(), at),
                  part = (int64_t{block.step} << kSumSpareBits) / kPartsOfAStep;
    int64_t bends[2] = {}, roughness = 0, rise = 0, beyond = 0;
#pragma GCC unroll 7
    for (int way = 0; way < kSecondShell; ++way) {
      const int64_t ahead = coarseAt(block.coarse.data(), at + kShells[way]),
                    behind = coarseAt(block.coarse.data(), at - kShells[way]);
      bends[way < kFirstShell ? 0 : 1] += ahead + behind - 2 * centre;
      roughness += std::abs(ahead + behind - 2 * centre);
      rise += std::abs(ahead - behind);
      if (way < kFirstShell) beyond += valueAt(window, at + kShells[way] * 2) + valueAt(window, at - kShells[way] * 2);
    }
    // The vertex lies on one of the parent's, or midway between two.
    const Vec3i low = block.inParent + at / 2, odd{at.x & 1, at.y & 1, at.z & 1};
    parity = std::array{0, 1, 2, 1}[odd.x + odd.y + odd.z];
    Shell parents, cousins;
    for (const Vec3i& end : {low, low + odd}) {
      parents.add(valueAt(block.parent, end));
      const Shell around = shellOf(block.parent, end, 0, kFirstShell);
      cousins.sum += around.sum;
      cousins.size += around.size;
    }
    height = heightClass(static_cast<int32_t>(centre));
    rough = sizeClass(2 * roughness / part / kPartsOfAStep, 20);
    steep = sizeClass(rise / part / kPartsOfAStep, 20);
    above = sizeClass(2 * parents.size + cousins.size, 20);
    near = sizeClass(2 * first.size + 2 * second.size + third.size, 24);
    const int64_t all[kFeatures] = {first.sum * kPartsOfAStep,
                                    second.sum * kPartsOfAStep,
                                    third.sum * kPartsOfAStep,
                                    beyond * kPartsOfAStep,
                                    2 * bends[0] / part,
                                    2 * bends[1] / part,
                                    parity == 0 ? parents.sum * kPartsOfAStep / 2 : 0,
                                    parity > 0 ? parents.sum * kPartsOfAStep / 2 : 0,
                                    cousins.sum * kPartsOfAStep / 4,
                                    kPartsOfAStep};
    for (int feature = 0; feature < kFeatures; ++feature)
      features[feature] = static_cast<int32_t>(std::clamp(all[feature], -kLargestFeature, kLargestFeature));
  }

  int level, parity;
  Shell first, second, third;
  uint32_t height, rough, steep, above, near;
  Features features;
};

bool PackedTermCoder::codePresence(const Clues& clues, int64_t guess, bool present, int found) {
  const int level = std::min(kFinestSplineLevel - clues.level, 3);
  return presence_.code(
      coder_, present,
      {contextOf(level, clues.height, clues.steep / 2),
       contextOf(level, clues.first.count, clues.second.count, std::min(clues.third.count, 5)),
       contextOf(level, sizeClass(guess / 2, 12), clues.near / 2),
       contextOf(level, clues.above / 2, clues.parity, clues.near / 4), contextOf(level, clues.rough, clues.height / 3),
       contextOf(level, sizeClass(found, 8), clues.near / 2)},
      0, 2 * clues.level + (clues.near > 0 ? 1 : 0));
}

int32_t PackedTermCoder::codeValue(const Clues& clues, int64_t guess, int32_t value) {
  const int level = std::min(kFinestSplineLevel - clues.level, 3);
  const int64_t near = clues.first.size + clues.second.size + clues.third.size;
  const bool negative = signs_.code(
      coder_, value < 0,
      {contextOf(signedClass(guess, 14), clues.near / 4), contextOf(level, signedClass(guess / 4, 6), clues.height),
       contextOf(level, leaning(clues.first.sum, near), leaning(clues.second.sum, near)),
       contextOf(level, signedClass(clues.features[4] / 8, 8), leaning(clues.third.sum, near))},
      0, clues.level);

  const uint32_t agreement = signedClass((negative ? -guess : guess) / 4, 12);
  const ContextMixer<4, kPackedTableBits>::Contexts contexts{
      contextOf(agreement, clues.near / 4), contextOf(level, clues.near),
      contextOf(level, clues.rough / 2, clues.above / 4), contextOf(level, clues.height / 2, clues.steep / 2)};
  const int magnitude = std::abs(value);
  int size = 1;
  while (size < kUnarySizes && sizes_.code(coder_, magnitude > size, contexts, std::min(size, 6), std::min(size, 6)))
    ++size;
  if (size == kUnarySizes) {
    const int rest = magnitude - kUnarySizes + 1;
    int length = 0;
    while (length < kMostLengthBits && sizes_.code(coder_, rest >> length > 1, contexts, 7 + length, 7)) ++length;
    size += (1 << length | static_cast<int>(coder_.codeRaw(rest, length))) - 1;
  }
  return negative ? -size : size;
}

void PackedTermCoder::code(const PackedSurroundings& block, TermWindow& window, BlockTerms& terms) {
  Features& weights = weights_[block.level];
  for (int index = 0, found = 0; index < 64; ++index) {
    const Vec3i at = termOffset(index);
    const Clues clues(block, window, at);
    int64_t guess = 0, energy = int64_t{8} * kPartsOfAStep * kPartsOfAStep;
    for (int feature = 0; feature < kFeatures; ++feature) {
      guess += int64_t{weights[feature]} * clues.features[feature];
      energy += int64_t{clues.features[feature]} * clues.features[feature];
    }
    guess /= 1 << kWeightBits;
    const bool lastChance = index == 63 && found == 0;
    if (!lastChance && !codePresence(clues, guess, terms[index] != 0, found)) continue;
    terms[index] = window.steps[TermWindow::index(at.x, at.y, at.z)] = codeValue(clues, guess, terms[index]);
    ++found;
    const int64_t miss = (int64_t{terms[index]} * kPartsOfAStep - guess) * (1 << (kWeightBits - kLearningShift));
    for (int feature = 0; feature < kFeatures; ++feature) {
      weights[feature] = static_cast<int32_t>(
          std::clamp(weights[feature] + miss * clues.features[feature] / energy, -kLargestWeight, kLargestWeight));
    }
  }
}

}  // namespace skewfield
