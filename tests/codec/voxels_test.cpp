#include <gtest/gtest.h>

#include <set>

#include "codec/voxels/grid_codec.hpp"
#include "codec/voxels/header_codec.hpp"
#include "codec/voxels/region_codec.hpp"
#include "core/base/random.hpp"
#include "tests/support/streams.hpp"

namespace skewfield::testing {
namespace {

/// Blocks that are scattered or touch, some uniform and some of noise.
RegionLayout randomLayout(size_t blocks, size_t tags, const Vec3i& corner, Random& random) {
  std::set<Vec3i> origins;
  const uint64_t across = blocks % 2 == 0 ? 3 : kRegionSide / kBlockSide;
  const auto along = [&] { return static_cast<int>(random.bits() % across); };
  while (origins.size() < blocks) origins.insert(corner + Vec3i{along(), along(), along()} * kBlockSide);
  RegionLayout layout{{origins.begin(), origins.end()}};
  for (size_t voxel = 0; voxel < blocks * kBlockVoxels; ++voxel) {
    const bool uniform = voxel / kBlockVoxels % 3 == 2;
    layout.tags.push_back(uniform || random.bits() % 2 == 0 ? kFittedTag : static_cast<VoxelTag>(random.bits() % tags));
  }
  return layout;
}

/// Its corrections run from none to the largest that its range allows.
Residual randomResidual(const RegionLayout& layout, const PreviousFrame* previous, Random& random) {
  Residual residual{.tick = 0.01F, .low = -1000, .high = 1000, .temporal = previous != nullptr};
  if (previous != nullptr) residual.gain = 1 << Residual::kGainBits;
  for (int32_t& ticks : residual.tagTicks) ticks = static_cast<int32_t>(random.bits() % 2001) - 1000;
  residual.weights[0].emplace().fill(0);
  std::fill_n(residual.weights[0]->begin(), 2, Residual::kMaxWeight);
  (*residual.weights[0])[1] = -Residual::kMaxWeight;
  const auto correct = [&](size_t /*index*/, const Prediction& /*prediction*/) {
    const int64_t largest = (Residual::kMaxTicks - 1000) / Residual::kTicksPerStep;
    const int64_t choices[] = {0, 0, 0, 1, -1, static_cast<int64_t>(random.bits() % 300), largest, -largest};
    return choices[random.bits() % (random.bits() % 50 == 0 ? 8 : 6)];
  };
  walkResidual(layout, residual, previous, correct, [&](size_t /*index*/, int32_t ticks, uint8_t size) {
    residual.ticks.push_back(ticks);
    if (previous != nullptr) residual.sizes.push_back(size);
  });
  return residual;
}

TEST(LayoutCodec, LayoutsComeBackFromTheEndsOfIndexSpace) {
  constexpr int kLast = std::numeric_limits<int>::max() - (kRegionSide - 1), kFirst = std::numeric_limits<int>::min();
  for (const size_t blocks : {1, 2, 7, 26}) {
    for (const size_t tags : {size_t{4}, size_t{5}, kMaxTags}) {
      Random random(blocks, tags);
      RegionLayout layout = randomLayout(blocks, tags, {kFirst, 0, kLast}, random), found;
      BitCoder encoder = BitCoder::encoder();
      codeLayout(encoder, layout, tags);
      const std::string bytes = encoder.finish();
      BitCoder decoder = BitCoder::decoder(bytes);
      found.origins.resize(blocks);
      codeLayout(decoder, found, tags);
      EXPECT_EQ(found.origins, layout.origins);
      EXPECT_EQ(found.tags, layout.tags);
    }
  }
}

TEST(ResidualCodec, ExtremeCorrectionsComeBack) {
  for (const size_t blocks : {1, 4, 9}) {
    Random random(blocks);
    const RegionLayout layout = randomLayout(blocks, 6, {}, random);
    const Residual residual = randomResidual(layout, nullptr, random);
    const Residual found = decodeResidual(layout, encodeResidual(layout, residual));
    EXPECT_EQ(found.ticks, residual.ticks);
    EXPECT_EQ(found.weights, residual.weights);
  }
}

TEST(ResidualCodec, FramesThatFollowEachOtherComeBack) {
  Random random(1);
  ResidualModel written, read;
  std::optional<RegionLayout> before;
  std::optional<Residual> last;
  for (const size_t blocks : {4, 6, 2}) {
    const RegionLayout layout = randomLayout(blocks, 4, {}, random);
    const PreviousFrame previous(layout, before ? &*before : nullptr, last ? &*last : nullptr);
    const ResidualHistory writing{previous, written}, reading{previous, read};
    last = randomResidual(layout, &previous, random);
    EXPECT_EQ(decodeResidual(layout, encodeResidual(layout, *last, &writing), &reading).ticks, last->ticks);
    before = layout;
  }
}

TEST(GridCodec, AGridComesBackAndEveryCutIsRefused) {
  Random random(1);
  const Value nan("\xff\xff\xff\xff", 4);
  PackedGrid grid{{{}, Value(4, '\0')}, {{{-4096, 0, 4096}, 4096, true, nan}}, {{false, nan}}, {{-1e29, 1e29}}};
  PackedRegion& region = grid.regions.emplace_back(PackedRegion{randomLayout(1, 5, {}, random)});
  for (const VoxelTag tag : region.layout.tags) {
    if (tag == kActiveLiteralTag || tag == kInactiveLiteralTag) region.literals += nan;
  }
  region.channels.push_back({std::nullopt, randomResidual(region.layout, nullptr, random)});
  const std::string bytes = encodeVoxels(grid);
  const PackedGrid found = decodeVoxels(grid.header, bytes);
  EXPECT_EQ(found.tiles.at(0).low, grid.tiles[0].low);
  EXPECT_EQ(found.palette.at(0).value, nan);
  EXPECT_EQ(found.regions.at(0).literals, region.literals);
  EXPECT_EQ(found.regions[0].channels.at(0).residual->ticks, region.channels[0].residual->ticks);
  // No bytes at all are a grid with no voxels.
  expectEveryCutRefused(
      bytes, [&](std::string_view cut) { decodeVoxels(grid.header, cut); }, 1);
}

TEST(HeaderCodec, AHeaderComesBackAndEveryCutIsRefused) {
  GridHeader header{{Scalar::Double, 3}, Value(24, '\1'), {}, {{"", "", ""}, {"name", "string", {"a\0b", 3}}}};
  header.placement.frustum = {{{-1, -2, -3}, {4, 5, 6}}, 0.5, 2};
  ByteWriter writer;
  putHeader(writer, header);
  const auto decode = [](std::string_view bytes) {
    ByteReader reader(bytes);
    return getHeader(reader);
  };
  const GridHeader found = decode(writer.bytes());
  EXPECT_EQ(found.name(), header.name());
  EXPECT_EQ(found.background, header.background);
  EXPECT_TRUE(found.placement.coincidesWith(header.placement));
  expectEveryCutRefused(writer.bytes(), decode);
}

}  // namespace
}  // namespace skewfield::testing
