#pragma once
// Context modelling in integers, so that a file decodes alike on every machine. Logistic mixing follows
// Mahoney, "Adaptive Weighing of Context Models for Lossless Data Compression" (2005).

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "codec/entropy/bit_coder.hpp"

namespace skewfield {

/// The logistic function and its inverse. Log-odds are in 1/256 and chances in 1/65536.
class Logistic {
 public:
  static constexpr int kMaxLogOdds = 2815;

  static const Logistic& tables();
  int chance(int64_t logOdds) const {
    return chances_[std::clamp<int64_t>(logOdds, -kMaxLogOdds, kMaxLogOdds) + kMaxLogOdds];
  }
  int logOdds(int chance) const { return logOdds_[chance >> 4]; }

 private:
  Logistic();

  std::array<uint16_t, 2 * kMaxLogOdds + 1> chances_{};
  std::array<int16_t, 4096> logOdds_{};
};

/// The running chance of a one. It starts as a plain average and settles into a slow moving one.
struct BitCounter {
  uint16_t chance = 1 << 15;
  uint16_t seen = 0;

  void learn(bool bit) {
    const uint32_t rate = kRates[seen];
    chance = static_cast<uint16_t>(bit ? chance + ((65535 - chance) * rate >> 16) : chance - (chance * rate >> 16));
    seen += seen < kMemory ? 1 : 0;
  }

  static constexpr size_t kMemory = 1022;
  static constexpr std::array<uint16_t, kMemory + 1> kRates = [] {
    std::array<uint16_t, kMemory + 1> rates{};
    for (size_t count = 0; count <= kMemory; ++count) rates[count] = static_cast<uint16_t>(65536 / (count + 2));
    return rates;
  }();
};

/// Codes bits from the opinions of several contexts, learning how far to trust each. Each input has
/// 2^TableBits counters.
template <size_t Inputs, int TableBits = 16>
class ContextMixer {
 public:
  using Contexts = std::array<uint32_t, Inputs>;

  explicit ContextMixer(size_t weightSets)
      : counters_(Inputs << TableBits), weights_(weightSets * Inputs, kOne / Inputs) {}

  /// Each input has its own counter for each pair of its context and `question`.
  bool code(BitCoder& coder, bool bit, const Contexts& contexts, uint32_t question, size_t weightSet) {
    int32_t* weights = &weights_[weightSet * Inputs];
    std::array<BitCounter*, Inputs> counters;
    std::array<int, Inputs> opinions;
    int64_t sum = 0;
    for (size_t input = 0; input < Inputs; ++input) {
      counters[input] =
          &counters_[(input << TableBits) + ((contexts[input] * 128 + question) * 0x9e3779b1 >> (32 - TableBits))];
      opinions[input] = logistic_.logOdds(counters[input]->chance);
      sum += int64_t{weights[input]} * opinions[input];
    }
    const int chance = logistic_.chance(sum >> 16);
    bit = coder.code(bit, chance);
    const int miss = (bit ? 65536 : 0) - chance;
    for (size_t input = 0; input < Inputs; ++input) {
      weights[input] = std::clamp(weights[input] + ((opinions[input] * miss + (1 << 15)) >> 16), -16 * kOne, 16 * kOne);
      counters[input]->learn(bit);
    }
    return bit;
  }

 private:
  static constexpr int32_t kOne = 65536;

  const Logistic& logistic_ = Logistic::tables();
  std::vector<BitCounter> counters_;
  std::vector<int32_t> weights_;
};

/// Codes integers of magnitude below 2^31 as questions: zero? negative? then the exponent in unary, then the mantissa.
template <size_t Inputs, int TableBits = 16>
class IntegerMixer {
 public:
  using Contexts = typename ContextMixer<Inputs>::Contexts;

  /// `signs` are the contexts of the sign, and `sizes(negative)` gives those of the magnitude.
  template <typename Sizes>
  int32_t codeNonZero(BitCoder& coder, int32_t value, const Contexts& signs, Sizes sizes) {
    const bool negative = mixer_.code(coder, value < 0, signs, 1, 1);
    const Contexts contexts = sizes(negative);
    const auto magnitude = static_cast<uint32_t>(std::abs(value));
    int exponent = 0;
    while (exponent < 30 &&
           mixer_.code(coder, magnitude >> exponent > 1, contexts, 2 + exponent, 2 + std::min(exponent, 3)))
      ++exponent;
    uint32_t result = 1;
    if (exponent > 0) {
      result = 2 + (mixer_.code(coder, (magnitude >> (exponent - 1) & 1) != 0, contexts, 32 + exponent, 6) ? 1 : 0);
      result = result << (exponent - 1) | static_cast<uint32_t>(coder.codeRaw(magnitude, exponent - 1));
    }
    return negative ? -static_cast<int32_t>(result) : static_cast<int32_t>(result);
  }
  bool codeIsZero(BitCoder& coder, int32_t value, const Contexts& contexts) {
    return mixer_.code(coder, value == 0, contexts, 0, 0);
  }
  int32_t code(BitCoder& coder, int32_t value, const Contexts& contexts) {
    return codeIsZero(coder, value, contexts) ? 0 : codeNonZero(coder, value, contexts, [&](bool) { return contexts; });
  }

 private:
  ContextMixer<Inputs, TableBits> mixer_{7};
};

/// 0, 1, 2, 3, then two classes per doubling, up to `most`.
inline uint32_t sizeClass(int64_t value, uint32_t most = 31) {
  const auto size = static_cast<uint64_t>(std::abs(value));
  if (size < 4) return std::min(static_cast<uint32_t>(size), most);
  const auto bits = static_cast<uint32_t>(std::bit_width(size));
  return std::min(2 * bits - 2 + static_cast<uint32_t>(size >> (bits - 2) & 1), most);
}

/// Below 64.
inline uint32_t signedClass(int64_t value, uint32_t most = 31) {
  return 2 * sizeClass(value, most) + (value < 0 ? 1 : 0);
}

/// One context from several numbers below 64.
template <typename... Parts>
uint32_t contextOf(Parts... parts) {
  uint32_t context = 0;
  ((context = context * 64 + static_cast<uint32_t>(parts)), ...);
  return context;
}

}  // namespace skewfield
