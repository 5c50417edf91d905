#pragma once
// The chances that the symbol network's outputs stand for, in integers. core/field/symbol_loss.hpp trains for them.

#include "codec/entropy/rans.hpp"
#include "core/field/symbol_loss.hpp"
#include "cpu/learned/inference.hpp"

namespace skewfield {

/// The logistic function and powers of two, from tables that are built without floats.
class FixedPointTables {
 public:
  static const FixedPointTables& get();

  /// From 1/65536 to a share of kRansTotal. It never falls as its argument rises.
  uint32_t logistic(int64_t x) const {
    const auto place = static_cast<uint32_t>(std::clamp<int64_t>(x, -kMaxArgument, kMaxArgument - 1) + kMaxArgument);
    const uint32_t* entry = &logistic_[place >> kFractionBits];
    return entry[0] + ((entry[1] - entry[0]) * (place & ((1U << kFractionBits) - 1)) >> kFractionBits);
  }
  /// The same of a network's output.
  uint32_t chance(int32_t output) const { return logistic(int64_t{output} * (1 << (16 - kOutputBits))); }
  /// One over the scale that an output gives, in 1/65536.
  int64_t sharpness(int32_t output) const {
    return powers_[std::clamp((kMaxLogScale * (1 << kOutputBits) - output) >> (kOutputBits - kEntryBits), 0,
                              kPowers - 1)];
  }

 private:
  static constexpr int kEntryBits = 5;  ///< Both tables have 32 entries to a unit.
  static constexpr int kFractionBits = 16 - kEntryBits;
  static constexpr int kMaxArgument = 16 << 16;  ///< The logistic curve is flat beyond it.
  static constexpr int kPowers = (kMaxLogScale - kMinLogScale) << kEntryBits;

  FixedPointTables();

  std::array<uint32_t, (2 * kMaxArgument >> kFractionBits) + 1> logistic_;
  std::array<uint32_t, kPowers> powers_;
};

/// One voxel's. The total is shared out to the first exact value, the second, and then each symbol in turn, and none
/// gets nothing.
class SymbolDistribution {
 public:
  /// Without `topology`, the voxel is known to hold a symbol.
  SymbolDistribution(const FixedPointTables& tables, const VoxelGroup& group, size_t lane, int symbols, bool topology)
      : tables_(tables), group_(group), lane_(lane), symbols_(symbols) {
    if (topology) exact_ = std::clamp<uint32_t>(tables.chance(output(kExactOutput)), 2, kRansTotal - symbols - 1);
  }

  RansInterval intervalOf(Cell cell) {
    if (stateOf(cell) != CellState::Symbol) return exactInterval(stateOf(cell) == CellState::SecondExact, firstExact());
    prepareMixture();
    const uint32_t start = startOf(symbolOf(cell));
    return {start, startOf(symbolOf(cell) + 1) - start};
  }

  Cell decode(RansDecoder& decoder, const Alphabet& alphabet) {
    const uint32_t slot = decoder.peek();
    if (slot < exact_) {
      const uint32_t first = firstExact();
      decoder.take(exactInterval(slot >= first, first));
      return alphabet.exactCell(slot >= first ? 1 : 0);
    }
    prepareMixture();
    // The symbol is from `low` up to but not including `high`. The search starts at the likeliest, and strides away.
    int low = likeliest(), high = low + 1;
    uint32_t start = startOf(low), end = startOf(high);
    for (int stride = 1; slot < start; stride *= 2) {
      high = low, end = start;
      start = startOf(low = std::max(low - stride, 0));
    }
    for (int stride = 1; slot >= end; stride *= 2) {
      low = high, start = end;
      end = startOf(high = std::min(high + stride, symbols_));
    }
    while (high - low > 1) {
      const int middle = (low + high) / 2;
      const uint32_t edge = startOf(middle);
      (slot < edge ? high : low) = middle;
      (slot < edge ? end : start) = edge;
    }
    decoder.take({start, end - start});
    return cellOf(low);
  }

 private:
  int32_t output(int index) const { return group_.outputs[index][lane_]; }
  uint32_t firstExact() const {
    return 1 + static_cast<uint32_t>(uint64_t{exact_ - 2} * tables_.chance(-output(kSecondOutput)) >> kRansBits);
  }
  RansInterval exactInterval(bool second, uint32_t first) const {
    return second ? RansInterval{first, exact_ - first} : RansInterval{0, first};
  }

  void prepareMixture() {
    static_assert(kGainUnit == 1 << kOutputBits, "an edge times the gain is in the units of an output");
    mix_ = tables_.chance(output(kMixOutput));
    for (int part = 0; part < 2; ++part) {
      means_[part] = int64_t{group_.centre[lane_] + kCellsPerStep / 2} * group_.gain[lane_] +
                     output(kMeanOutputs + part) / kOutputsPerMean;
      sharpness_[part] = tables_.sharpness(output(kScaleOutputs + part));
    }
  }
  /// It only speeds the search, so its rounding does not matter.
  int likeliest() const {
    const auto mean = static_cast<float>(means_[mix_ > kRansTotal / 2 ? 0 : 1]);
    return std::clamp(static_cast<int>(mean / static_cast<float>(kCellsPerStep * group_.gain[lane_])), 0, symbols_ - 1);
  }
  /// The tails of the mixture go to the first symbol and the last.
  uint32_t startOf(int symbol) const {
    const int64_t edge = int64_t{symbol} * kCellsPerStep * group_.gain[lane_];
    const auto below = [&](int part) -> uint64_t {
      return tables_.logistic((edge - means_[part]) * sharpness_[part] >> kOutputBits);
    };
    const uint64_t mixed = (below(0) * mix_ + below(1) * (kRansTotal - mix_)) >> kRansBits;
    const uint64_t share = symbol == 0 ? 0 : symbol == symbols_ ? kRansTotal : mixed;
    return exact_ + symbol + static_cast<uint32_t>(share * (kRansTotal - exact_ - symbols_) >> kRansBits);
  }

  const FixedPointTables& tables_;
  const VoxelGroup& group_;
  size_t lane_;
  int symbols_;
  uint32_t exact_ = 0, mix_ = 0;
  int64_t means_[2]{}, sharpness_[2]{};
};

}  // namespace skewfield
