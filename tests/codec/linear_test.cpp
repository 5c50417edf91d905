#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "codec/linear/linear_codec.hpp"
#include "core/base/random.hpp"
#include "kinds/volume/fit/token_tables.hpp"
#include "tests/support/streams.hpp"

namespace skewfield::testing {
namespace {

/// Scattered blocks of noise, every state, and the first and last symbols, with weights that are as wrong as can be.
struct NoisyBrick {
  NoisyBrick(int across, int symbols, bool continuous)
      : alphabet{.symbols = symbols, .exactSymbols = {-1, symbols}, .continuous = continuous} {
    Random random(symbols, across);
    for (int place = 0; place < across * across * across; ++place) {
      if (place == 0 || random.bits() % 8 < (across < 8 ? 5U : 1U))
        origins.push_back(Vec3i{place / across / across, place / across % across, place % across} * kBlockSide);
    }
    for (size_t voxel = 0; voxel < origins.size() * kBlockVoxels; ++voxel) {
      const Cell choices[] = {alphabet.exactCell(0), alphabet.exactCell(1),
                              kUnknownCell,          cellOf(0),
                              cellOf(symbols - 1),   cellOf(static_cast<int>(random.bits() % symbols))};
      cells.push_back(choices[random.bits() % std::size(choices)]);
      guide.push_back(cellOf(static_cast<int>(random.bits() % kMaxSymbols)));
    }
    spans.resize(origins.size());
    model.guided = true;
    for (size_t phase = 0; phase < kRowPhases; ++phase) {
      for (size_t weight = 0; weight < kLinearWeights; ++weight) {
        // The second cell of each of its own row's pairs is not decoded yet.
        if (weight >= 2 * kOwnRowPairs || weight % 2 == 0)
          model.predictors[phase].weights[weight] =
              static_cast<int16_t>(static_cast<int>(random.bits() % 60000) - 30000);
      }
    }
    TokenCounts counts;
    countTokens(sweepWith(cpu::RowSettings(model, alphabet), cells), counts);
    chooseTables(counts, model);
  }

  RowSweep sweepWith(const cpu::RowSettings& settings, std::span<const Cell> own) const {
    return {settings, alphabet, {origins, own}, spans, false, {origins, guide}};
  }
  std::string encode() const {
    return LinearEncoder(model).encode(sweepWith(cpu::RowSettings(model, alphabet), cells), {}, 0);
  }
  std::vector<Cell> decode(std::string_view bytes) const {
    ByteWriter stored;
    putLinearModel(stored, model);
    ByteReader reader(stored.bytes());
    const LinearModel read = getLinearModel(reader);
    std::vector<Cell> found(cells.size());
    decodeLinearChannel(bytes, sweepWith(cpu::RowSettings(read, alphabet), {}), 0, found);
    return found;
  }

  Alphabet alphabet;
  std::vector<Vec3i> origins;
  std::vector<Cell> cells, guide;
  std::vector<RowSpan> spans;
  LinearModel model;
};

TEST(FastCoder, AnyBrickComesBackAndEverySimdTargetGivesTheSameBytes) {
  for (const int across : {1, 3, 8}) {
    for (const int symbols : {1, 37, kMaxSymbols}) {
      const NoisyBrick brick(across, symbols, across != 3);
      const std::string bytes = brick.encode();
      for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        EXPECT_TRUE(brick.encode() == bytes) << hwy::TargetName(target) << " " << across << " " << symbols;
        EXPECT_TRUE(brick.decode(bytes) == brick.cells) << hwy::TargetName(target) << " " << across << " " << symbols;
        hwy::SetSupportedTargetsForTest(0);
      }
    }
  }
}

TEST(FastCoder, EveryCutOfAChannelOrItsModelIsRefused) {
  const NoisyBrick brick(1, 37, true);
  expectEveryCutRefused(brick.encode(), [&](std::string_view cut) { brick.decode(cut); });
  ByteWriter stored;
  putLinearModel(stored, brick.model);
  expectEveryCutRefused(stored.bytes(), [](std::string_view cut) {
    ByteReader reader(cut);
    getLinearModel(reader);
  });
}

TEST(FastCoder, EveryTokenOfATableHasASlotAndNoSlotIsLeftOver) {
  Random random(1);
  for (int round = 0; round < 2000; ++round) {
    TokenLevels levels{};
    for (uint8_t& level : levels) level = static_cast<uint8_t>(random.bits() % (round % kHighestLevel + 2));
    levels[random.bits() % kTokens] = kHighestLevel;
    uint32_t total = 0;
    for (size_t token = 0; const uint32_t slots : slotsOf(levels)) {
      ASSERT_EQ(slots > 0, levels[token++] > 0);
      total += slots;
    }
    ASSERT_EQ(total, 1U << kTableBits);
  }
}

}  // namespace
}  // namespace skewfield::testing
