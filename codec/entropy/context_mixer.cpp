#include "codec/entropy/context_mixer.hpp"

namespace skewfield {

const Logistic& Logistic::tables() {
  static const Logistic logistic;
  return logistic;
}

Logistic::Logistic() {
  constexpr uint64_t kOne = uint64_t{1} << 32;
  constexpr uint64_t kDecay = 4278222805;  // exp(-1/256), in 32 fractional bits.
  uint64_t odds = kOne;
  for (int logOdds = 0; logOdds <= kMaxLogOdds; ++logOdds, odds = odds * kDecay >> 32) {
    const auto likely = static_cast<uint16_t>((kOne << 16) / (kOne + odds));
    chances_[kMaxLogOdds + logOdds] = likely;
    chances_[kMaxLogOdds - logOdds] = static_cast<uint16_t>(65536 - likely);
  }
  int logOdds = -kMaxLogOdds;
  for (int bin = 0; bin < static_cast<int>(logOdds_.size()); ++bin) {
    while (chance(logOdds) < 16 * bin + 8) ++logOdds;
    logOdds_[bin] = static_cast<int16_t>(logOdds);
  }
}

}  // namespace skewfield
