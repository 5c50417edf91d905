#include "io/skf/residual_codec.hpp"

#include "io/skf/context_mixer.hpp"

namespace skewfield::io {
namespace {

void codeSettings(BitCoder& coder, Residual& residual) {
  residual.tick =
      std::bit_cast<float>(static_cast<uint32_t>(coder.codeRaw(std::bit_cast<uint32_t>(residual.tick), 32)));
  IntegerMixer<1> mixer;
  const auto codeWithin = [&](int32_t& number, int32_t limit, uint32_t context) {
    number = mixer.code(coder, number, {context});
    if (std::abs(number) > limit) throw Error("the file is damaged: a residual's settings are out of range");
  };
  codeWithin(residual.low, Residual::kMostTicks, 0);
  codeWithin(residual.high, Residual::kMostTicks, 0);
  for (int32_t& ticks : residual.kindTicks) codeWithin(ticks, Residual::kMostTicks, 1);
  for (std::optional<Residual::Weights>& weights : residual.weights) {
    if (coder.codeRaw(weights ? 1 : 0, 1) == 0) continue;
    if (!weights) weights.emplace();
    for (int32_t& weight : *weights) codeWithin(weight, Residual::kMostWeight, 2);
  }
  if (!(residual.tick > 0 && residual.tick <= 1) || residual.low > residual.high) {
    throw Error("the file is damaged: a residual's settings are out of range");
  }
}

/// When encoding, `wanted` has the ticks; when decoding, the residual receives them.
void codeResidual(BitCoder& coder, const RegionLayout& layout, Residual& residual, std::span<const int32_t> wanted) {
  codeSettings(coder, residual);
  IntegerMixer<3> mixer;
  const auto correct = [&](size_t index, const Forecast& next) {
    const int32_t steps = wanted.empty() ? 0 : (wanted[index] - next.ticks) / Residual::kTicksPerStep;
    const uint32_t surprise = sizeClass(next.surprise), roughness = sizeClass(next.roughness / 8, 63);
    const uint32_t below = sizeClass((next.ticks - residual.low) / 4, 15),
                   above = sizeClass((residual.high - next.ticks) / 4, 15);
    const IntegerMixer<3>::Contexts contexts{contextOf(surprise, std::popcount(next.missing)),
                                             contextOf(roughness, surprise / 3),
                                             contextOf(below, above, roughness / 4)};
    if (mixer.codeIsZero(coder, steps, contexts)) return 0;
    const int32_t slope = next.taps[0] + next.taps[1] + next.taps[2] - 3 * next.ticks;
    const IntegerMixer<3>::Contexts signs{contextOf(signedClass(next.drift, 6), next.missing), signedClass(slope / 8),
                                          contexts[2]};
    return mixer.codeNonZero(coder, steps, signs, [&](bool negative) {
      return IntegerMixer<3>::Contexts{contexts[0], contexts[1],
                                       contextOf(negative ? below : above, roughness / 2, negative)};
    });
  };
  if (coder.decoding()) residual.ticks.reserve(layout.fittedCount());
  walkResidual(layout, residual, correct, [&](size_t /*index*/, int32_t ticks) {
    if (coder.decoding()) residual.ticks.push_back(ticks);
  });
}

}  // namespace

std::string encodeResidual(const RegionLayout& layout, const Residual& residual) {
  BitCoder coder = BitCoder::encoder();
  Residual settings{residual.tick, residual.low, residual.high, residual.kindTicks, residual.weights};
  codeResidual(coder, layout, settings, residual.ticks);
  return coder.finish();
}

Residual decodeResidual(const RegionLayout& layout, std::string_view bytes) {
  BitCoder coder = BitCoder::decoder(bytes);
  Residual residual;
  codeResidual(coder, layout, residual, {});
  return residual;
}

}  // namespace skewfield::io
