#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/base/error.hpp"

namespace skewfield {

/// A binary arithmetic coder. One class works in both directions, so that each codec is written once and its two
/// halves cannot drift apart: `code` writes the bit that it is given, or ignores it and returns the bit read.
class BitCoder {
 public:
  static BitCoder encoder() { return {}; }
  static BitCoder decoder(std::string_view bytes) {
    BitCoder coder;
    coder.decoding_ = true;
    coder.input_ = bytes;
    for (int byte = 0; byte < 4; ++byte) coder.shiftIn();
    return coder;
  }

  bool decoding() const { return decoding_; }

  /// `chance` is that of a one, in 1/65536, from 1 to 65535.
  bool code(bool bit, uint32_t chance) {
    const uint32_t split = low_ + static_cast<uint32_t>(uint64_t{high_ - low_} * chance >> 16);
    if (decoding_) bit = window_ <= split;
    (bit ? high_ : low_) = bit ? split : split + 1;
    while ((low_ ^ high_) >> 24 == 0) {
      decoding_ ? shiftIn() : output_.push_back(static_cast<char>(low_ >> 24));
      low_ <<= 8;
      high_ = high_ << 8 | 255;
    }
    return bit;
  }

  /// The low `count` bits, highest first, each as likely as not.
  uint64_t codeRaw(uint64_t value, int count) {
    uint64_t result = 0;
    while (count-- > 0) result = result << 1 | (code((value >> count & 1) != 0, 1U << 15) ? 1 : 0);
    return result;
  }

  /// Ends an encoder. A decoder takes the three bytes after the end as zeros.
  std::string finish() { return output_ + static_cast<char>(high_ >> 24); }

 private:
  void shiftIn() {
    if (read_ >= input_.size() + 3) throw Error("the file is damaged: coded data ends early");
    window_ = window_ << 8 | (read_ < input_.size() ? static_cast<uint8_t>(input_[read_]) : 0);
    ++read_;
  }

  bool decoding_ = false;
  uint32_t low_ = 0, high_ = ~0U, window_ = 0;
  std::string output_;
  std::string_view input_;
  size_t read_ = 0;
};

}  // namespace skewfield
