#include "codec/pixels/wavelet.hpp"

#include <algorithm>
#include <vector>

namespace skewfield {
namespace {

/// They predict the odd numbers from the even, and update the even from the odd, in turn.
constexpr float kLifts[] = {-1.586134342F, -0.052980119F, 0.882911076F, 0.443506852F};
constexpr float kCoarseGain = 1.149604399F;
/// More levels gain nothing on a tile.
constexpr int kWaveletLevels = 5;
/// A shorter side is left whole.
constexpr int kShortestSide = 8;

/// Lines of `count` numbers that lie `stride` apart. There are `lines` of them side by side, each one number after the
/// last, so that a pass down the columns reads whole rows.
struct Lines {
  float* first;
  int count;
  ptrdiff_t stride;
  int lines;

  float* at(int index) const { return first + index * stride; }
  /// Where the number at an index goes once the two halves are apart.
  int sorted(int index) const { return index / 2 + (index % 2) * ((count + 1) / 2); }
};

/// The ends are mirrored.
void lift(const Lines& lines, int step, float sign) {
  const float weight = sign * kLifts[step];
  for (int index = 1 - step % 2; index < lines.count; index += 2) {
    const float *before = lines.at(index > 0 ? index - 1 : 1),
                *after = lines.at(index + 1 < lines.count ? index + 1 : index - 1);
    for (int line = 0; line < lines.lines; ++line) lines.at(index)[line] += weight * (before[line] + after[line]);
  }
}

void transform(const Lines& lines, bool forward, std::vector<float>& spare) {
  if (lines.count < kShortestSide) return;
  for (int step = 0; step < 4 && forward; ++step) lift(lines, step, 1);
  spare.resize(static_cast<size_t>(lines.count) * lines.lines);
  for (int index = 0; index < lines.count; ++index) {
    const float gain = (index % 2 == 0) == forward ? kCoarseGain : 1 / kCoarseGain;
    const float* from = lines.at(forward ? index : lines.sorted(index));
    std::transform(from, from + lines.lines,
                   &spare[static_cast<size_t>(forward ? lines.sorted(index) : index) * lines.lines],
                   [gain](float value) { return gain * value; });
  }
  for (int index = 0; index < lines.count; ++index)
    std::copy_n(&spare[static_cast<size_t>(index) * lines.lines], lines.lines, lines.at(index));
  for (int step = 3; step >= 0 && !forward; --step) lift(lines, step, -1);
}

int sideAt(int side, int level) {
  return level == 0 || side < kShortestSide ? side : sideAt((side + 1) / 2, level - 1);
}

void transformLevel(std::span<float> plane, int width, int height, int level, bool forward) {
  const int columns = sideAt(width, level), rows = sideAt(height, level);
  std::vector<float> spare;
  if (forward) transform({plane.data(), rows, width, columns}, true, spare);
  for (ptrdiff_t row = 0; row < rows; ++row) transform({&plane[row * width], columns, 1, 1}, forward, spare);
  if (!forward) transform({plane.data(), rows, width, columns}, false, spare);
}

}  // namespace

void forwardWavelet(std::span<float> plane, int width, int height) {
  for (int level = 0; level < kWaveletLevels; ++level) transformLevel(plane, width, height, level, true);
}

void inverseWavelet(std::span<float> plane, int width, int height) {
  for (int level = kWaveletLevels - 1; level >= 0; --level) transformLevel(plane, width, height, level, false);
}

}  // namespace skewfield
