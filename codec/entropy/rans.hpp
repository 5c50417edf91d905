#pragma once
// Range asymmetric numeral systems (Duda, 2013): a whole symbol at a time, with no division to decode it.

#include <cstdint>
#include <vector>

#include "core/file/bytes.hpp"

namespace skewfield {

/// The chances of all symbols add up to this.
constexpr int kRansBits = 24;
constexpr uint32_t kRansTotal = 1U << kRansBits;
/// The state stays from this up to 2^32 times it.
constexpr uint64_t kRansFloor = uint64_t{1} << 31;

/// A symbol's share of kRansTotal.
struct RansInterval {
  uint32_t start, size;
};

class RansEncoder {
 public:
  void put(RansInterval interval) { intervals_.push_back(interval); }
  /// Up to kRansBits of them.
  void putRaw(uint32_t value, int bits) { put({value << (kRansBits - bits), kRansTotal >> bits}); }

  /// Symbols decode in the opposite order to that in which they are coded, so all the work is here.
  std::string finish() const {
    std::vector<uint32_t> words;
    uint64_t state = kRansFloor;
    for (auto next = intervals_.rbegin(); next != intervals_.rend(); ++next) {
      if (state >= (kRansFloor >> kRansBits << 32) * next->size) {
        words.push_back(static_cast<uint32_t>(state));
        state >>= 32;
      }
      state = (state / next->size << kRansBits) + state % next->size + next->start;
    }
    ByteWriter writer;
    writer.putVarint(state);
    for (auto word = words.rbegin(); word != words.rend(); ++word) writer.put(*word);
    return writer.bytes();
  }

 private:
  std::vector<RansInterval> intervals_;
};

class RansDecoder {
 public:
  explicit RansDecoder(std::string_view bytes) : reader_(bytes), state_(reader_.getVarint()) {}

  /// A number within the next symbol's interval. The caller finds that interval and passes it to `take`.
  uint32_t peek() const { return state_ & (kRansTotal - 1); }
  void take(RansInterval interval) {
    state_ = interval.size * (state_ >> kRansBits) + peek() - interval.start;
    if (state_ < kRansFloor) state_ = state_ << 32 | reader_.get<uint32_t>();
  }
  uint32_t getRaw(int bits) {
    const uint32_t value = peek() >> (kRansBits - bits);
    take({value << (kRansBits - bits), kRansTotal >> bits});
    return value;
  }
  /// Throws unless the stream has ended in the state that the encoder began with.
  void finish() const {
    if (state_ != kRansFloor || !reader_.rest().empty())
      throw Error("the file is damaged: coded data does not end as it should");
  }

 private:
  ByteReader reader_;
  uint64_t state_;
};

}  // namespace skewfield
