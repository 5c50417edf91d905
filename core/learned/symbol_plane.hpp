#pragma once
// The learned coder works on one channel of one brick of voxels, or of one tile of pixels, at a time.

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield {

/// Keeps the difference of any two cells within 16 bits.
constexpr int kMaxSymbols = 8000;

/// What a voxel holds: a quantised value, one of two values that are kept exactly, or something that says nothing
/// about its neighbours.
enum class CellState : uint8_t { Symbol, FirstExact, SecondExact, Unknown };

/// A symbol times four, plus a state. An exact value has the symbol nearest to it, from -1 to the number of symbols.
using Cell = int16_t;
constexpr int kCellsPerStep = 4;
constexpr Cell cellOf(int symbol, CellState state = CellState::Symbol) {
  return static_cast<Cell>(symbol * kCellsPerStep + static_cast<int>(state));
}
constexpr int symbolOf(Cell cell) { return cell >> 2; }
constexpr CellState stateOf(Cell cell) { return static_cast<CellState>(cell & 3); }
constexpr Cell kUnknownCell = cellOf(0, CellState::Unknown);

/// What the networks are told about a whole channel.
struct Alphabet {
  int symbols = 1;
  int zero = 0;                       ///< the symbol nearest to a value of zero
  std::array<int, 2> exactSymbols{};  ///< of the two exact states
  /// The values run smoothly into the exact ones, as fog does into empty air, so those help to predict them.
  bool continuous = false;

  Cell exactCell(int which) const { return cellOf(exactSymbols[which], static_cast<CellState>(1 + which)); }
};

/// A dense box of cells, z changing fastest, within a margin of unknown ones. One of pixels has one layer along x.
class SymbolPlane {
 public:
  /// The farthest that any stencil looks along y and z.
  static constexpr int kMargin = 4;
  /// The same along x.
  static constexpr int kLayerMargin = 2;

  SymbolPlane(const Vec3i& size, const Alphabet& symbols, bool sameUnits = false)
      : alphabet(symbols),
        comparable(sameUnits),
        size_(size),
        rowStride_(size.z + 2 * kMargin),
        layerStride_(flat() ? 0 : rowStride_ * (size.y + 2 * kMargin)),
        cells_(static_cast<size_t>(rowStride_) * (size.y + 2 * kMargin) * (flat() ? 1 : size.x + 2 * kLayerMargin),
               kUnknownCell) {}

  const Vec3i& size() const { return size_; }
  bool flat() const { return size_.x == 1; }
  int offsetOf(const Vec3i& step) const { return step.x * layerStride_ + step.y * rowStride_ + step.z; }
  uint32_t indexOf(const Vec3i& place) const { return offsetOf(place + Vec3i{kLayerMargin, kMargin, kMargin}); }
  Cell* cells() { return cells_.data(); }
  const Cell* cells() const { return cells_.data(); }

  Alphabet alphabet;
  /// For a guide: its symbols stand for the same values as those of the plane that it guides.
  bool comparable;

 private:
  Vec3i size_;
  int rowStride_, layerStride_;
  std::vector<Cell> cells_;
};

constexpr int kGuides = 2;

/// A plane, and those of the same size that the decoder has before it: another channel or a field, and the frame
/// before.
struct GuidedPlane {
  SymbolPlane own;
  std::array<std::optional<SymbolPlane>, kGuides> guides;
};

}  // namespace skewfield
