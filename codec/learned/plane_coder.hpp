#pragma once

#include "codec/entropy/rans.hpp"
#include "core/learned/integer_network.hpp"

namespace skewfield {

/// The cells of a plane that are coded, in the order in which they are.
class Wavefront {
 public:
  /// `forEach(add)` must call `add(place)` for each cell, and in the same order each time.
  template <typename ForEach>
  Wavefront(const SymbolPlane& plane, ForEach forEach) : starts_(wavefrontTime(plane.size(), plane.flat()) + 2) {
    const bool flat = plane.flat();
    forEach([&](const Vec3i& place) { ++starts_[wavefrontTime(place, flat) + 2]; });
    for (size_t time = 1; time < starts_.size(); ++time) starts_[time] += starts_[time - 1];
    cells_.resize(starts_.back());
    forEach([&](const Vec3i& place) { cells_[starts_[wavefrontTime(place, flat) + 1]++] = plane.indexOf(place); });
  }

  std::span<const uint32_t> cells() const { return cells_; }
  size_t times() const { return starts_.size() - 1; }
  std::span<const uint32_t> at(size_t time) const {
    return cells().subspan(starts_[time], starts_[time + 1] - starts_[time]);
  }

 private:
  std::vector<uint32_t> starts_, cells_;
};

/// With `topology`, a cell may hold a symbol or either exact value. Without, each holds a symbol.
void encodePlane(RansEncoder& encoder, const IntegerNetwork& network, const GuidedPlane& planes, const Wavefront& order,
                 bool topology);
/// The cells that are not coded must already be as the encoder had them.
void decodePlane(RansDecoder& decoder, const IntegerNetwork& network, GuidedPlane& planes, const Wavefront& order,
                 bool topology);
/// What these cells would cost.
double planeBits(const IntegerNetwork& network, const GuidedPlane& planes, std::span<const uint32_t> cells,
                 bool topology);

/// A correction counts in this many parts of a step.
constexpr int kCorrectionsPerStep = 256;
/// The correction network's output is this many times the correction in steps.
constexpr int kOutputsPerCorrection = 4;
/// For each cell, how far from the middle of its step its value is likely to be.
std::vector<int16_t> findCorrections(const IntegerNetwork& network, const GuidedPlane& planes,
                                     std::span<const uint32_t> cells);

}  // namespace skewfield
