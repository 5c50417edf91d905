#include "codec/format1/plane_codec.hpp"

#include "codec/entropy/context_mixer.hpp"

namespace skewfield {
namespace {

void readSteps(BitCoder& coder, int32_t* steps, const int32_t* earlier, int width, int height) {
  IntegerMixer<2> mixer;
  BitCounter calm;
  size_t index = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x, ++index) {
      const PlaneResidual::Taps taps = tapsAt<int32_t>(steps, earlier, x, y, width);
      const auto size = [&](int tap) { return std::abs(int64_t{taps[tap]}); };
      const int64_t own = 2 * (size(0) + size(1)) + size(2) + size(3), other = 2 * size(4) + size(5) + size(6);
      const IntegerMixer<2>::Contexts contexts{
          contextOf(sizeClass(own), sizeClass(other, 15) / 2),
          contextOf(signedClass(taps[0], 3), signedClass(taps[1], 3), signedClass(taps[4], 5))};
      // Most pixels lie among zeros, and need no mixing.
      const bool zero = own + other == 0 ? coder.code(false, std::clamp<uint32_t>(calm.chance, 8, 65528))
                                         : mixer.codeIsZero(coder, 0, contexts);
      if (own + other == 0) calm.learn(zero);
      if (zero) continue;
      steps[index] = mixer.codeNonZero(coder, 0, contexts, [&](bool /*negative*/) { return contexts; });
    }
  }
}

}  // namespace

PlaneResidual getResidual(ByteReader& reader, const PlaneResidual* earlier, int width, int height) {
  PlaneResidual residual{reader.get<float>(), reader.get<uint8_t>()};
  for (int32_t& weight : residual.weights) weight = reader.get<int16_t>();
  if (!(residual.tick > 0 && residual.tick < 1e31F))
    throw Error("the file is damaged: a residual's settings are out of range");
  BitCoder coder = BitCoder::decoder(reader.getBlock());
  residual.steps.resize(static_cast<size_t>(width) * height);
  readSteps(coder, residual.steps.data(), earlier != nullptr ? earlier->steps.data() : nullptr, width, height);
  return residual;
}

}  // namespace skewfield
