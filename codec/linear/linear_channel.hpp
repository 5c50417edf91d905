#pragma once
// One channel of one brick, in the fast coder.

#include "codec/linear/row_sweep.hpp"
#include "core/file/bytes.hpp"

namespace skewfield {

/// For each context, how often each token comes.
using TokenCounts = std::vector<std::array<uint32_t, kTokens>>;

/// It needs only the model's predictors.
void countTokens(const RowSweep& sweep, TokenCounts& counts);

class RawBitWriter {
 public:
  void put(uint32_t value, int count) {
    bits_ |= uint64_t{value & ((1U << count) - 1)} << held_;
    for (held_ += count; held_ >= 8; held_ -= 8, bits_ >>= 8) bytes_ += static_cast<char>(bits_);
  }
  std::string finish() const { return held_ > 0 ? bytes_ + static_cast<char>(bits_) : bytes_; }

 private:
  std::string bytes_;
  uint64_t bits_ = 0;
  int held_ = 0;
};

/// A model's tables, the other way round. Safe to call from many threads.
class LinearEncoder {
 public:
  explicit LinearEncoder(const LinearModel& model);

  /// `places` has where in its step each symbol's value lies, of which `rawBits` are kept.
  std::string encode(const RowSweep& sweep, std::span<const uint16_t> places, int rawBits) const;

 private:
  struct Token {
    uint32_t first, slots;
  };

  std::vector<Token> tokens_;  ///< by table and token
};

/// Fills in the cells, and returns the raw bits of each that holds a symbol, if there are any.
std::vector<int16_t> decodeLinearChannel(std::string_view bytes, const RowSweep& sweep, int rawBits,
                                         std::span<Cell> cells);

}  // namespace skewfield
