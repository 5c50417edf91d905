#include "codec/spline/term_coder.hpp"

#include <algorithm>
#include <bit>

#include "core/spline/spline_space.hpp"

namespace skewfield {
namespace {

constexpr int kMostDoublings = 30;

}  // namespace

CoarseClues::CoarseClues(const BlockSurroundings& block, const Vec3i& at)
    : coarse(coarseAt(block.coarse, at)), level(block.level) {
  for (int way = 0; way < kSecondShell; ++way) {
    const int64_t ahead = coarseAt(block.coarse, at + kShells[way]), behind = coarseAt(block.coarse, at - kShells[way]);
    bend += ahead + behind - 2 * coarse;
    roughness += std::abs(ahead + behind - 2 * coarse);
  }
  // The vertex lies on one of the parent's, or midway between two.
  const Vec3i low = block.inParent + Vec3i{at.x >> 1, at.y >> 1, at.z >> 1}, odd{at.x & 1, at.y & 1, at.z & 1};
  parity = odd.x + odd.y + odd.z;
  for (const Vec3i& end : {low, low + odd}) {
    parents.add(valueAt(block.parent, end));
    const Shell around = shellOf(block.parent, end, 0, kFirstShell);
    cousins += around.count;
  }
  distance = sizeClass(coarse * 6 / kCoarseSpacing, 14);
}

struct TermCoder::Clues : CoarseClues {
  Shell first, second, third;
};

bool TermCoder::codePresence(const Clues& clues, bool present, int found, int left) {
  const int crowd = 2 * clues.first.count + 2 * clues.second.count + clues.third.count;
  const uint32_t rough = sizeClass(clues.roughness / 256, 16), side = clues.coarse < 0 ? 1 : 0;
  const ContextMixer<7>::Contexts contexts{
      contextOf(clues.level, clues.distance, side),
      contextOf(clues.first.count, clues.second.count, std::min(clues.third.count, 4), clues.distance / 4),
      contextOf(clues.level, sizeClass(crowd, 8), clues.distance / 3),
      contextOf(clues.parents.count, clues.cousins / 2, clues.parity % 3, clues.distance / 4),
      contextOf(clues.level, rough, clues.distance / 4),
      contextOf(sizeClass(found, 6), left / 8, clues.distance / 4),
      contextOf(signedClass(clues.bend / 512, 10), clues.distance / 2, side)};
  return presence_.code(coder_, present, contexts, 0, clues.distance / 4 * 2 + (found > 0 ? 1 : 0));
}

int32_t TermCoder::codeValue(const Clues& clues, int32_t value) {
  const int64_t near = clues.first.size + clues.second.size + clues.third.size;
  const uint32_t lean1 = leaning(clues.first.sum, near), lean2 = leaning(clues.second.sum, near),
                 lean3 = leaning(clues.third.sum, near), side = clues.coarse < 0 ? 1 : 0;
  const bool negative = signs_.code(coder_, value < 0,
                                    {contextOf(lean1, lean2), contextOf(lean3, lean1 / 2),
                                     contextOf(signedClass(clues.bend / 256, 12), clues.distance / 4),
                                     contextOf(leaning(clues.parents.sum, clues.parents.size), clues.parity % 3),
                                     contextOf(clues.level, clues.distance / 2, side)},
                                    0, clues.distance / 4);

  const auto magnitude = static_cast<uint32_t>(std::abs(value));
  const int count = clues.first.count + clues.second.count + clues.third.count;
  const int usual =
      count == 0 ? 63
                 : std::min(62, 2 * (clues.first.doublings + clues.second.doublings + clues.third.doublings) / count);
  const uint32_t typical = count == 0 ? 0 : sizeClass(2 * near / count, 40),
                 rough = sizeClass(clues.roughness / 256, 16);
  int doublings = 0;
  const ContextMixer<5>::Contexts scale{contextOf(clues.level, clues.distance, side),
                                        contextOf(usual, clues.distance / 3), contextOf(clues.distance),
                                        contextOf(clues.level, typical / 2), contextOf(rough / 2, clues.distance / 2)};
  while (doublings < kMostDoublings &&
         doublings_.code(coder_, (magnitude >> doublings & 1) == 0, scale, doublings, std::min(doublings, 3)))
    ++doublings;

  const uint32_t agreement = negative ? 8 - lean1 : lean1,
                 scaled = count == 0 ? 0 : 1 + sizeClass((2 * near / count) >> doublings, 24);
  const int few = std::min(doublings, 6);
  const ContextMixer<5>::Contexts size{
      contextOf(clues.level, few, clues.distance / 3), contextOf(scaled, std::min(count, 6) / 2),
      contextOf(clues.level, rough / 2, few), contextOf(agreement, sizeClass(clues.first.size >> doublings, 24) / 2),
      contextOf(few, clues.distance, clues.level / 3)};
  const uint32_t odd = magnitude >> doublings;
  int exponent = 0;
  while (exponent + doublings < kMostDoublings &&
         sizes_.code(coder_, odd >> exponent > 1, size, exponent, std::min(exponent, 5)))
    ++exponent;
  uint32_t middle = 1;
  if (exponent > 1) {
    middle = 2 + (sizes_.code(coder_, (odd >> (exponent - 1) & 1) != 0, size, 32 + exponent, 6) ? 1 : 0);
    middle = middle << (exponent - 2) | static_cast<uint32_t>(coder_.codeRaw(odd >> 1, exponent - 2));
  }
  const auto result = static_cast<int32_t>((exponent == 0 ? 1 : 2 * middle + 1) << doublings);
  return negative ? -result : result;
}

void TermCoder::code(const std::array<CoarseClues, 64>& coarse, TermWindow& window, std::array<int32_t, 64>& terms) {
  for (int index = 0, found = 0; index < 64; ++index) {
    const Vec3i at = fromMortonKey(index);
    const Clues clues{coarse[index], shellOf(window, at, 0, kFirstShell),
                      shellOf(window, at, kFirstShell, kSecondShell), shellOf(window, at, kSecondShell, kThirdShell)};
    const bool lastChance = index == 63 && found == 0;
    if (!lastChance && !codePresence(clues, terms[index] != 0, found, 63 - index)) continue;
    terms[index] = window.steps[TermWindow::index(at.x, at.y, at.z)] = codeValue(clues, terms[index]);
    ++found;
  }
}

}  // namespace skewfield
