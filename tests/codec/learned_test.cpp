#include <gtest/gtest.h>

#include "codec/learned/channel_code.hpp"
#include "core/base/random.hpp"
#include "tests/support/streams.hpp"

namespace skewfield::testing {
namespace {

/// Weights of any size that a file may hold, which give chances that are as wrong as can be.
IntegerNetwork wildNetwork(const NetworkShape& shape, Random& random) {
  std::vector<int16_t> weights = defaultNetwork(shape).weights();
  for (int16_t& weight : weights)
    weight = static_cast<int16_t>(static_cast<int>(random.bits() % (2 * kMaxNetworkWeight + 1)) - kMaxNetworkWeight);
  return {shape, weights};
}

/// A plane of noise, exact values and the first and last symbols, and its stream.
struct NoisyPlane {
  NoisyPlane(const Vec3i& size, int symbols, const IntegerNetwork& coder)
      : network(coder),
        code{.alphabet = {.symbols = symbols, .exactSymbols = {-1, symbols}}},
        planes{{size, code.alphabet}},
        order(planes.own, [&](auto add) {
          for (int at = 0; at < size.x * size.y * size.z; ++at)
            add(Vec3i{at / size.z / size.y, at / size.z % size.y, at % size.z});
        }) {
    Random random(symbols);
    for (const uint32_t cell : order.cells()) {
      const Cell choices[] = {code.alphabet.exactCell(0), code.alphabet.exactCell(1), cellOf(0), cellOf(symbols - 1),
                              cellOf(static_cast<int>(random.bits() % symbols))};
      planes.own.cells()[cell] = choices[random.bits() % std::size(choices)];
    }
  }

  std::string encode() const { return encodeChannel(code, network, planes, order, true, {}); }
  bool comesBackFrom(std::string_view bytes) const {
    GuidedPlane found{{planes.own.size(), code.alphabet}};
    decodeChannel(bytes, code, network, found, order, true);
    return std::ranges::all_of(order.cells(),
                               [&](uint32_t cell) { return found.own.cells()[cell] == planes.own.cells()[cell]; });
  }

  IntegerNetwork network;
  ChannelCode code;
  GuidedPlane planes;
  Wavefront order;
};

TEST(LearnedCoder, OddSizesAndExtremeSymbolsComeBackWhateverTheNetwork) {
  Random random(1);
  for (const Vec3i& size : {Vec3i{1, 1, 1}, Vec3i{1, 13, 7}, Vec3i{2, 1, 1}, Vec3i{9, 17, 11}}) {
    const NetworkShape shape{.family = size.x == 1 ? NetworkFamily::Pixels : NetworkFamily::Voxels};
    for (const int symbols : {1, 2, 37, kMaxSymbols}) {
      for (const IntegerNetwork& network : {defaultNetwork(shape), wildNetwork(shape, random)}) {
        const NoisyPlane plane(size, symbols, network);
        EXPECT_TRUE(plane.comesBackFrom(plane.encode())) << size.x << " " << symbols;
      }
    }
  }
}

TEST(LearnedCoder, EveryCutOfAPlaneIsRefused) {
  const NoisyPlane plane({3, 5, 7}, 37, defaultNetwork({}));
  expectEveryCutRefused(plane.encode(), [&](std::string_view cut) { plane.comesBackFrom(cut); });
}

TEST(LearnedCoder, ANetworkComesBackAndADefaultOneCostsTwoBytes) {
  Random random(1);
  const NetworkShape shape{NetworkRole::Correction, NetworkFamily::VoxelsNarrow, {false, true}};
  const IntegerNetwork network = wildNetwork(shape, random);
  ByteWriter own, usual;
  putNetwork(own, network);
  putNetwork(usual, defaultNetwork(shape));
  ByteReader reader(own.bytes());
  EXPECT_EQ(getNetwork(reader, shape.role, false).weights(), network.weights());
  EXPECT_EQ(usual.bytes().size(), 2U);
}

}  // namespace
}  // namespace skewfield::testing
