#include "codec/format1/residual_codec.hpp"

namespace skewfield {
namespace {

void readSettings(BitCoder& coder, Residual& residual, IntegerMixer<1>& mixer) {
  residual.tick =
      std::bit_cast<float>(static_cast<uint32_t>(coder.codeRaw(std::bit_cast<uint32_t>(residual.tick), 32)));
  const auto codeWithin = [&](int32_t& number, int32_t limit, uint32_t context) {
    number = mixer.code(coder, number, {context});
    if (std::abs(number) > limit) throw Error("the file is damaged: a residual's settings are out of range");
  };
  codeWithin(residual.low, Residual::kMaxTicks, 0);
  codeWithin(residual.high, Residual::kMaxTicks, 0);
  for (int32_t& ticks : residual.tagTicks) codeWithin(ticks, Residual::kMaxTicks, 1);
  for (std::optional<Residual::Weights>& weights : residual.weights) {
    if (coder.codeRaw(weights ? 1 : 0, 1) == 0) continue;
    if (!weights) weights.emplace();
    for (int tap = 0; tap < residual.tapCount(); ++tap)
      codeWithin((*weights)[tap], Residual::kMaxWeight, residual.temporal ? 2 + tap : 2);
  }
  if (residual.temporal) codeWithin(residual.gain, Residual::kMaxTicks, 0);
  if (!(residual.tick > 0 && residual.tick <= 1) || residual.low > residual.high) {
    throw Error("the file is damaged: a residual's settings are out of range");
  }
}

/// The last two contexts of each question are for temporal residuals alone.
template <size_t Inputs>
int32_t readSteps(BitCoder& coder, IntegerMixer<Inputs>& mixer, const Residual& residual, const Prediction& next) {
  using Contexts = typename IntegerMixer<Inputs>::Contexts;
  const auto first = [](std::array<uint32_t, 5> all) {
    Contexts contexts;
    std::copy_n(all.begin(), Inputs, contexts.begin());
    return contexts;
  };
  const uint32_t activity = sizeClass(next.activity), roughness = sizeClass(next.roughness / 8, 63);
  const uint32_t below = sizeClass((next.ticks - residual.low) / 4, 15),
                 above = sizeClass((residual.high - next.ticks) / 4, 15);
  const int32_t moved = next.ticks - next.taps[Residual::kSpatialTaps];
  const bool anyPast = residual.gain > 0;
  Contexts contexts =
      first({contextOf(activity, std::popcount(next.missing)), contextOf(roughness, activity / 3),
             contextOf(below, above, roughness / 4), contextOf(anyPast, sizeClass(next.previousActivity), activity / 2),
             contextOf(anyPast, sizeClass(next.change / 4), sizeClass(moved / 2, 15))});
  if (mixer.codeIsZero(coder, 0, contexts)) return 0;
  const int32_t slope = next.taps[0] + next.taps[1] + next.taps[2] - 3 * next.ticks;
  const int32_t ahead =
      next.taps[Residual::kTaps - 1] + next.taps[Residual::kTaps - 2] + next.taps[Residual::kTaps - 3] - 3 * next.ticks;
  const Contexts signs =
      first({contextOf(signedClass(next.drift, 6), next.missing), signedClass(slope / 8), contexts[2],
             contextOf(anyPast, signedClass(moved / 2)), contextOf(anyPast, signedClass(ahead / 8))});
  return mixer.codeNonZero(coder, 0, signs, [&](bool negative) {
    contexts[2] = contextOf(negative ? below : above, roughness / 2, negative);
    return contexts;
  });
}

void readResidual(BitCoder& coder, const RegionLayout& layout, Residual& residual, const ResidualHistory* history) {
  const auto walk = [&](IntegerMixer<1>& settings, auto& mixer, const PreviousFrame* previous) {
    readSettings(coder, residual, settings);
    const auto correct = [&](size_t /*index*/, const Prediction& next) {
      return readSteps(coder, mixer, residual, next);
    };
    residual.ticks.reserve(layout.fittedCount());
    walkResidual(layout, residual, previous, correct, [&](size_t /*index*/, int32_t ticks, uint8_t size) {
      residual.ticks.push_back(ticks);
      if (residual.temporal) residual.sizes.push_back(size);
    });
  };
  if (history != nullptr) return walk(history->model.settings, history->model.steps, &history->previous);
  IntegerMixer<1> settings;
  IntegerMixer<3> mixer;
  walk(settings, mixer, nullptr);
}

}  // namespace

Residual decodeResidual(const RegionLayout& layout, std::string_view bytes, const ResidualHistory* history) {
  BitCoder coder = BitCoder::decoder(bytes);
  Residual residual{.temporal = history != nullptr};
  readResidual(coder, layout, residual, history);
  return residual;
}

}  // namespace skewfield
