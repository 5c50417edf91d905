#include "codec/learned/symbol_distribution.hpp"

namespace skewfield {

FixedPointTables::FixedPointTables() {
  // exp(-1/32), in units of 2^-32.
  constexpr uint64_t kDecay = 4162825044;
  // 2^(1/32), in units of 2^-31.
  constexpr uint64_t kGrowth = 2194507417;
  const size_t middle = logistic_.size() / 2;
  uint64_t odds = uint64_t{1} << 32;
  for (size_t entry = 0; entry <= middle; ++entry, odds = odds * kDecay >> 32) {
    logistic_[middle + entry] = static_cast<uint32_t>((uint64_t{kRansTotal} << 32) / ((uint64_t{1} << 32) + odds));
    logistic_[middle - entry] = kRansTotal - logistic_[middle + entry];
  }
  uint64_t power = uint64_t{1} << (24 - kMaxLogScale);
  for (uint32_t& entry : powers_) {
    power = power * kGrowth >> 31;
    entry = static_cast<uint32_t>(power >> 8);
  }
}

const FixedPointTables& FixedPointTables::get() {
  static const FixedPointTables tables;
  return tables;
}

}  // namespace skewfield
