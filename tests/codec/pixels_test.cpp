#include <gtest/gtest.h>

#include "codec/pixels/wavelet.hpp"
#include "core/base/random.hpp"

namespace skewfield::testing {
namespace {

TEST(Wavelet, OddSizesComeBack) {
  for (const auto& [width, height] : {std::pair(1, 1), {1, 13}, {13, 1}, {2, 3}, {31, 17}, {129, 200}}) {
    Random random(width, height);
    std::vector<float> pixels(static_cast<size_t>(width) * height);
    for (float& pixel : pixels) pixel = random.uniform(-1, 1);
    std::vector<float> found = pixels;
    forwardWavelet(found, width, height);
    inverseWavelet(found, width, height);
    for (size_t at = 0; at < pixels.size(); ++at) ASSERT_NEAR(found[at], pixels[at], 1e-4) << width << " " << height;
  }
}

}  // namespace
}  // namespace skewfield::testing
