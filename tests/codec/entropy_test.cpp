#include <gtest/gtest.h>

#include "codec/entropy/compression.hpp"
#include "codec/entropy/context_mixer.hpp"
#include "core/base/random.hpp"
#include "tests/support/streams.hpp"

namespace skewfield::testing {
namespace {

TEST(BitCoder, BitsComeBackWhateverTheirChances) {
  for (const size_t count : {0, 1, 7, 9, 1001, 20011}) {
    Random random(count);
    std::vector<std::pair<bool, uint32_t>> bits(count);
    for (auto& [bit, chance] : bits) {
      const uint32_t chances[] = {1, 65535, 32768, 1 + static_cast<uint32_t>(random.bits() % 65535)};
      std::tie(bit, chance) = std::pair(random.bits() % 2 == 0, chances[random.bits() % 4]);
    }
    BitCoder encoder = BitCoder::encoder();
    for (const auto& [bit, chance] : bits) encoder.code(bit, chance);
    const std::string bytes = encoder.finish();
    BitCoder decoder = BitCoder::decoder(bytes);
    for (const auto& [bit, chance] : bits) ASSERT_EQ(decoder.code(false, chance), bit) << count;
  }
}

TEST(BitCoder, ItSpendsTheEntropyAndNoMore) {
  Random random(1);
  BitCoder encoder = BitCoder::encoder();
  double bits = 0;
  for (int index = 0; index < 100000; ++index)
    bits -= std::log2(encoder.code(random.bits() % 8 == 0, 65536 / 8) ? 0.125 : 0.875);
  EXPECT_NEAR(static_cast<double>(encoder.finish().size()), bits / 8, 3);
}

TEST(BitCoder, RawBitsComeBackAndEveryCutIsRefused) {
  BitCoder encoder = BitCoder::encoder();
  for (int count = 0; count <= 64; ++count) encoder.codeRaw(0xfedcba9876543211, count);
  const std::string bytes = encoder.finish();
  BitCoder decoder = BitCoder::decoder(bytes);
  for (int count = 0; count <= 64; ++count)
    EXPECT_EQ(decoder.codeRaw(0, count), count == 0 ? 0 : uint64_t{0xfedcba9876543211} << (64 - count) >> (64 - count));
  expectEveryCutRefused(bytes, [](std::string_view cut) {
    BitCoder reader = BitCoder::decoder(cut);
    for (int count = 0; count <= 64; ++count) reader.codeRaw(0, count);
  });
}

TEST(IntegerMixer, EveryMagnitudeComesBack) {
  std::vector<int32_t> values{0};
  for (int bits = 0; bits < 31; ++bits) {
    const int32_t low = 1 << bits, high = low + (low - 1);
    values.insert(values.end(), {low, -low, high, -high, 0});
  }
  const auto code = [&](BitCoder& coder) {
    IntegerMixer<2> mixer;
    std::vector<int32_t> found;
    for (const int32_t value : values)
      found.push_back(
          mixer.code(coder, coder.decoding() ? 0 : value, {0, sizeClass(found.empty() ? 0 : found.back())}));
    return found;
  };
  BitCoder encoder = BitCoder::encoder();
  code(encoder);
  const std::string bytes = encoder.finish();
  BitCoder decoder = BitCoder::decoder(bytes);
  EXPECT_EQ(code(decoder), values);
}

TEST(Records, OddSizesComeBackAndEveryCutIsRefused) {
  for (const size_t width : {1, 3, 17}) {
    for (const size_t count : {1, 2, 101}) {
      Random random(width, count);
      std::string records(width * count, '\0');
      for (char& byte : records) byte = static_cast<char>(random.bits() % 3 == 0 ? random.bits() : 255);
      const std::string packed = compressedRecords(records, width);
      EXPECT_EQ(decompressedRecords(packed, count, width), records);
      EXPECT_THROW(decompressedRecords(packed, count + 1, width), Error);
      expectEveryCutRefused(packed, [&](std::string_view cut) { decompressedRecords(cut, count, width); });
    }
  }
}

}  // namespace
}  // namespace skewfield::testing
