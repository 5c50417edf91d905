// Our NanoVDB reader and writer against NanoVDB's own code.
#include <iostream>
// NanoVDB needs that first.
#include <nanovdb/util/GridValidator.h>
#include <nanovdb/util/IO.h>
#include <nanovdb/util/Primitives.h>

#include <sstream>

#include "io/nanovdb/nanovdb_reader.hpp"
#include "io/nanovdb/nanovdb_writer.hpp"
#include "tests/support/files.hpp"

namespace skewfield::testing {
namespace {

using Handle = nanovdb::GridHandle<nanovdb::HostBuffer>;

std::string rawBytes(const Handle& handle) { return {reinterpret_cast<const char*>(handle.data()), handle.size()}; }

VoxelGrid parsed(std::string_view bytes) { return io::parseNanoVdb(bytes).grids.at(0); }

template <typename Build>
Handle ball() {
  Handle handle = nanovdb::createFogVolumeSphere<float, Build>(11, {3, -2, 1}, 0.5, 3, {1, 2, 3}, "ball");
  nanovdb::updateChecksum(*handle.grid<Build>(), nanovdb::ChecksumMode::Full);
  return handle;
}

template <typename Build>
void expectSameVoxels(const VoxelGrid& ours, const nanovdb::NanoGrid<Build>& theirs) {
  EXPECT_EQ(ours.activeVoxels(), theirs.activeVoxelCount());
  const auto accessor = theirs.getAccessor();
  const size_t step = ours.header.type.bytes();
  int wrong = 0;
  const auto check = [&](const Vec3i& at, const char* value, bool active) {
    const auto expected = accessor.getValue({at.x, at.y, at.z});
    wrong += std::memcmp(&expected, value, step) != 0 || theirs.tree().isActive({at.x, at.y, at.z}) != active ? 1 : 0;
  };
  for (const VoxelBlock& block : ours.blocks) {
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel)
      check(block.low + voxelOffset(voxel), &block.values[voxel * step], block.active[voxel]);
  }
  for (const VoxelTile& tile : ours.tiles) check(tile.low + Vec3i::all(tile.side - 1), tile.value.data(), tile.active);
  EXPECT_EQ(wrong, 0);
}

template <typename Build>
void expectRead() {
  const Handle handle = ball<Build>();
  std::string bytes = rawBytes(handle);
  expectSameVoxels(parsed(bytes), *handle.grid<Build>());
  EXPECT_EQ(parsed(bytes).header.name(), "ball");
  // A flag of the first leaf, which every release's checksum covers.
  bytes[reinterpret_cast<const uint8_t*>(handle.grid<Build>()->tree().getFirstLeaf()) - handle.data() + 16] ^= 1;
  EXPECT_THAT([&] { parsed(bytes); }, failsWith("checksum"));
}

TEST(NanoVdb, ItsRawGridsAreReadAndTheirChecksumsVerified) {
  expectRead<float>();
  expectRead<nanovdb::Fp4>();
  expectRead<nanovdb::FpN>();
}

template <typename Build>
Handle writtenAndChecked(const VoxelGrid& grid) {
  std::stringstream stream;
  io::NanoVdbWriter(stream, std::array{grid.header.name()}).add(grid);
  Handle handle = nanovdb::io::readGrid(stream, grid.header.name());
  EXPECT_TRUE(nanovdb::isValid(*handle.grid<Build>(), true, true));
  expectSameVoxels(grid, *handle.grid<Build>());
  expectSameVoxels(parsed(stream.str()), *handle.grid<Build>());
  return handle;
}

template <typename Build>
void expectQuantised(int bits) {
  const Handle source = ball<float>();
  std::stringstream stream;
  io::NanoVdbWriter(stream, std::array{std::string("ball")}, {}, bits).add(parsed(rawBytes(source)));
  const Handle result = nanovdb::io::readGrid(stream, "ball");
  const auto* ours = result.grid<Build>();
  ASSERT_TRUE(ours != nullptr && nanovdb::isValid(*ours, true, true));
  expectSameVoxels(parsed(stream.str()), *ours);
  const auto& tree = source.grid<float>()->tree();
  const double halfStep = 0.501 / ((1 << bits) - 1);
  for (uint32_t index = 0; index < tree.nodeCount(0); ++index) {
    const auto& leaf = tree.getFirstLeaf()[index];
    const auto* own = ours->tree().root().probeLeaf(leaf.origin());
    for (uint32_t voxel = 0; voxel < kBlockVoxels; ++voxel)
      ASSERT_NEAR(own->getValue(voxel), leaf.getValue(voxel), halfStep);
    if (leaf.valueMask().isOff()) continue;
    ASSERT_NEAR(own->maximum(), leaf.maximum(), halfStep);
    ASSERT_NEAR(own->average(), leaf.average(), 2 * halfStep);
  }
}

TEST(NanoVdb, ItReadsOurQuantisedGrids) {
  expectQuantised<nanovdb::Fp4>(4);
  expectQuantised<nanovdb::Fp8>(8);
  expectQuantised<nanovdb::Fp16>(16);
}

TEST(NanoVdb, ItReadsOurFilesAndTheirStatisticsAreItsOwn) {
  const Handle source = ball<float>();
  const Handle result = writtenAndChecked<float>(parsed(rawBytes(source)));
  const auto &ours = *result.grid<float>(), &theirs = *source.grid<float>();
  EXPECT_TRUE(ours.worldBBox() == theirs.worldBBox() && ours.indexBBox() == theirs.indexBBox() && ours.isFogVolume());
  EXPECT_TRUE(ours.worldToIndex(nanovdb::Vec3d(1, 5, 7)) == theirs.worldToIndex(nanovdb::Vec3d(1, 5, 7)));
  EXPECT_NEAR(ours.tree().root().average(), theirs.tree().root().average(), 1e-5);
  EXPECT_NEAR(ours.tree().root().stdDeviation(), theirs.tree().root().stdDeviation(), 1e-5);
  for (uint32_t index = 0; index < theirs.tree().nodeCount(0); ++index) {
    const auto& leaf = theirs.tree().getFirstLeaf()[index];
    const auto* own = ours.tree().root().probeLeaf(leaf.origin());
    if (leaf.valueMask().isOff()) continue;
    ASSERT_TRUE(own->bbox() == leaf.bbox() && own->minimum() == leaf.minimum() && own->maximum() == leaf.maximum());
  }
}

template <typename Build>
void expectWritten(ValueType type) {
  const auto value = [&](char byte) { return Value(type.bytes(), byte); };
  VoxelGrid grid{{type, value(1), {}, {{"name", "string", "grid"}}}};
  grid.tiles = {
      {{-4096, 0, 0}, 4096, true, value(2)}, {{0, -128, 0}, 128, false, value(3)}, {{8, 0, 0}, 8, true, value(4)}};
  VoxelBlock& block = grid.blocks.emplace_back(VoxelBlock{{0, 8, -8}, 0b1011});
  for (int voxel = 0; voxel < kBlockVoxels; ++voxel) block.values += value(static_cast<char>(voxel % 60));
  writtenAndChecked<Build>(grid);
}

TEST(NanoVdb, ItReadsEveryTypeThatWeWrite) {
  expectWritten<double>({Scalar::Double});
  expectWritten<int32_t>({Scalar::Int32});
  expectWritten<int64_t>({Scalar::Int64});
  expectWritten<nanovdb::Vec3f>({Scalar::Float, 3});
  expectWritten<nanovdb::Vec3d>({Scalar::Double, 3});
}

}  // namespace
}  // namespace skewfield::testing
