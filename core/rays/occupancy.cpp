#include "core/rays/occupancy.hpp"

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr size_t kWordsPerTask = 8192;

/// The distance by the largest axis separates into a pass per axis (Meijster et al., 2000).
void spreadAlong(std::vector<uint8_t>& clearance, int side, int stride) {
  const std::vector<uint8_t> before = clearance;
  parallelRuns(before.size(), size_t{4} * side * side, [&](size_t begin, size_t end) {
    for (auto index = static_cast<int>(begin); index < static_cast<int>(end); ++index) {
      const int place = index / stride % side;
      int best = before[index];
      for (int gap = 1; gap < best; ++gap) {
        if (place >= gap) best = std::min(best, std::max<int>(gap, before[index - gap * stride]));
        if (place + gap < side) best = std::min(best, std::max<int>(gap, before[index + gap * stride]));
      }
      clearance[index] = static_cast<uint8_t>(best);
    }
  });
}

}  // namespace

size_t Occupancy::count() const {
  size_t total = 0;
  for (const uint32_t word : words) total += word == 0 ? 0 : std::popcount(word);
  return total;
}

Occupancy& Occupancy::operator|=(const Occupancy& other) {
  for (size_t word = 0; word < words.size(); ++word) words[word] |= other.words[word];
  return *this;
}

Occupancy& Occupancy::operator&=(const Occupancy& other) {
  for (size_t word = 0; word < words.size(); ++word) words[word] &= other.words[word];
  return *this;
}

void Occupancy::setWalls(bool occupied) {
  for (int u = 0; u < side; ++u) {
    for (int v = 0; v < side; ++v) {
      for (const int wall : {0, side - 1}) {
        for (const Vec3i& cell : {Vec3i{wall, u, v}, Vec3i{u, wall, v}, Vec3i{u, v, wall}})
          occupied ? add(cell) : remove(cell);
      }
    }
  }
}

Occupancy Occupancy::spread(bool up, bool down) const {
  const size_t row = side / 32;
  const uint32_t rising = up ? ~0U : 0, falling = down ? ~0U : 0;
  Occupancy result(side), before(side);
  // Each word is told whether it has a lower and a higher neighbour along the axis of this stride and length.
  const auto pass = [&](size_t stride, size_t length, const auto& spreadWord) {
    std::swap(result, before);
    parallelRuns(words.size(), kWordsPerTask, [&](size_t begin, size_t end) {
      const int shift = std::countr_zero(stride);
      for (size_t word = begin; word < end; ++word) {
        const size_t place = word >> shift & (length - 1);
        result.words[word] = spreadWord(word, place > 0, place + 1 < length);
      }
    });
  };
  pass(1, row, [&](size_t word, bool hasLower, bool hasHigher) {
    return words[word] | (rising & (words[word] << 1 | (hasLower ? words[word - 1] >> 31 : 0))) |
           (falling & (words[word] >> 1 | (hasHigher ? words[word + 1] << 31 : 0)));
  });
  for (const size_t stride : {row, row * side}) {
    pass(stride, side, [&](size_t word, bool hasLower, bool hasHigher) {
      return before.words[word] | (hasLower ? rising & before.words[word - stride] : 0) |
             (hasHigher ? falling & before.words[word + stride] : 0);
    });
  }
  return result;
}

Occupancy Occupancy::divided() const {
  Occupancy result(2 * side);
  parallelFor(side, [&](size_t layer) {
    forEachInLayers(layer, layer + 1, [&](const Vec3i& cell) {
      for (int corner = 0; corner < 8; ++corner) result.add(cell * 2 + cubeCorner(corner));
    });
  });
  return result;
}

Medium::Medium(float shellThickness, float stepLength, Occupancy occupied)
    : shell(shellThickness), step(stepLength), occupancy(std::move(occupied)) {
  constexpr uint8_t kMaxClearance = 12;
  const int side = occupancy.side / kClearanceSide;
  clearance.assign(static_cast<size_t>(side) * side * side, kMaxClearance);
  bricks.resize(clearance.size());
  parallelRuns(occupancy.side, kClearanceSide, [&](size_t begin, size_t end) {
    occupancy.forEachInLayers(begin, end, [&](const Vec3i& cell) {
      const Vec3i coarse = cell / kClearanceSide;
      const int brick = (coarse.z * side + coarse.y) * side + coarse.x;
      bricks[brick] |= uint64_t{1} << bitInBrick(cell.x, cell.y, cell.z);
      clearance[brick] = 0;
    });
  });
  for (const int stride : {1, side, side * side}) spreadAlong(clearance, side, stride);
}

}  // namespace skewfield
