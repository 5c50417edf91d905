#include "bench/fma_peak.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bench/fma_peak.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace skewfield::HWY_NAMESPACE {

int64_t multiplyAndAddLanes(int rounds) {
  namespace hn = hwy::HWY_NAMESPACE;
  // Enough chains to hide the latency, and few enough for 16 registers.
  constexpr int kChains = 12;
  const hn::ScalableTag<float> floats;
  volatile float unknown = 0.5F;
  const auto factor = hn::Set(floats, unknown);
  hn::Vec<decltype(floats)> sums[kChains];
#pragma GCC unroll 12
  for (int chain = 0; chain < kChains; ++chain) sums[chain] = hn::Set(floats, unknown);
  for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (auto& sum : sums) sum = hn::MulAdd(sum, factor, factor);
  }
#pragma GCC unroll 12
  for (const auto& sum : sums) unknown = hn::GetLane(hn::SumOfLanes(floats, sum));
  return int64_t{rounds} * kChains * static_cast<int64_t>(hn::Lanes(floats));
}

}  // namespace skewfield::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skewfield {

HWY_EXPORT(multiplyAndAddLanes);

int64_t multiplyAndAdd(int rounds) { return HWY_DYNAMIC_DISPATCH(multiplyAndAddLanes)(rounds); }

}  // namespace skewfield
#endif
