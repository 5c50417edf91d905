#pragma once
// Builds and compares OpenVDB grids with OpenVDB alone.

#include <gtest/gtest.h>
#include <openvdb/io/Stream.h>
#include <openvdb/openvdb.h>

#include <filesystem>
#include <fstream>
#include <sstream>

namespace skewfield::testing {

/// By way of the registry, which compiles far faster than Grid::create.
template <typename Grid = openvdb::FloatGrid>
typename Grid::Ptr emptyGrid(const std::string& name,
                             typename Grid::ValueType background = openvdb::zeroVal<typename Grid::ValueType>()) {
  openvdb::initialize();
  auto grid = std::static_pointer_cast<Grid>(openvdb::GridBase::createGrid(Grid::gridType()));
  grid->tree().root().setBackground(background, false);
  if (!name.empty()) grid->setName(name);
  return grid;
}

/// Sets each voxel of a ball to `make(density)`, where the density is uneven and runs from 0 to about 1.
template <typename Grid, typename Make>
typename Grid::Ptr withPuff(std::shared_ptr<Grid> grid, int radius, Make make,
                            const openvdb::Coord& centre = {3, -5, 1}) {
  for (const openvdb::Coord& at : openvdb::CoordBBox(openvdb::Coord(-radius), openvdb::Coord(radius))) {
    const double falloff = 1 - at.asVec3d().length() / radius;
    const double ripple = 0.3 * std::sin(0.3 * at.x() + std::sin(0.2 * at.y())) * std::cos(0.25 * at.z());
    if (falloff > 0) grid->tree().setValueOn(at + centre, make(falloff * (1 + ripple)));
  }
  return grid;
}

inline openvdb::FloatGrid::Ptr puff(const std::string& name, int radius, const openvdb::Coord& centre = {3, -5, 1}) {
  return withPuff(
      emptyGrid(name), radius, [](double density) { return static_cast<float>(density); }, centre);
}

inline openvdb::FloatGrid::Ptr halfPuff(const std::string& name, int radius) {
  const auto grid = emptyGrid(name);
  grid->setSaveFloatAsHalf(true);
  return withPuff(grid, radius,
                  [](double density) { return static_cast<float>(openvdb::math::half(static_cast<float>(density))); });
}

inline openvdb::GridPtrVec readInOrder(const std::filesystem::path& path) {
  openvdb::initialize();
  std::ifstream file(path, std::ios::binary);
  return *openvdb::io::Stream(file, false).getGrids();
}

inline std::string valuesOf(const openvdb::GridBase& grid) {
  std::ostringstream stream;
  grid.baseTree().writeBuffers(stream);
  return stream.str();
}

/// Type, transform, metadata, background, nodes, tiles with their values, and active voxels.
inline void expectSameFrame(const openvdb::GridBase& source, const openvdb::GridBase& result) {
  const auto frame = [](const openvdb::GridBase& grid) {
    std::ostringstream stream;
    grid.transform().print(stream);
    for (auto entry = grid.beginMeta(); entry != grid.endMeta(); ++entry) {
      if (!entry->first.starts_with("file_"))
        stream << entry->first << ' ' << entry->second->typeName() << ' ' << entry->second->str() << '\n';
    }
    return grid.type() + ' ' + grid.transform().mapType() + '\n' + stream.str();
  };
  const auto topology = [](const openvdb::GridBase& grid) {
    std::ostringstream stream;
    if (grid.baseTree().leafCount() > 0 || grid.activeVoxelCount() > 0) grid.baseTree().writeTopology(stream);
    return stream.str();
  };
  EXPECT_EQ(frame(result), frame(source));
  EXPECT_TRUE(result.transform() == source.transform());
  EXPECT_EQ(result.indexToWorld(openvdb::Vec3d(7, -3, 11)), source.indexToWorld(openvdb::Vec3d(7, -3, 11)));
  EXPECT_TRUE(topology(result) == topology(source)) << source.getName();
}

struct Difference {
  double rmse = 0, worst = 0, low = 1e300, high = -1e300;
  long changedExact = 0, outOfRange = 0;

  double psnr() const { return 20 * std::log10((high - low) / rmse); }
};

/// For grids of the same frame. Values of 1,000 or more, and those that are not finite, must be exact.
template <typename Grid = openvdb::FloatGrid>
Difference differenceOf(const openvdb::GridBase& source, const openvdb::GridBase& result) {
  using Traits = openvdb::VecTraits<typename Grid::ValueType>;
  Difference difference;
  std::vector<double> decoded;
  auto other = static_cast<const Grid&>(result).tree().cbeginLeaf();
  for (auto leaf = static_cast<const Grid&>(source).tree().cbeginLeaf(); leaf && other; ++leaf, ++other) {
    const auto* expected = reinterpret_cast<const typename Traits::ElementType*>(leaf->buffer().data());
    const auto* actual = reinterpret_cast<const typename Traits::ElementType*>(other->buffer().data());
    for (int at = 0; at < 512 * Traits::Size; ++at) {
      if (!leaf->isValueOn(at / Traits::Size) || !(std::abs(expected[at]) < 1000)) {
        difference.changedExact +=
            expected[at] == actual[at] || (std::isnan(expected[at]) && std::isnan(actual[at])) ? 0 : 1;
        continue;
      }
      const double miss = std::abs(decoded.emplace_back(actual[at]) - expected[at]);
      difference.rmse += miss * miss;
      difference.worst = std::max(difference.worst, miss);
      difference.low = std::min<double>(difference.low, expected[at]);
      difference.high = std::max<double>(difference.high, expected[at]);
    }
  }
  difference.rmse = std::sqrt(difference.rmse / static_cast<double>(source.activeVoxelCount() * Traits::Size));
  difference.outOfRange = std::ranges::count_if(
      decoded, [&](double value) { return !(value >= difference.low && value <= difference.high); });
  EXPECT_EQ(difference.changedExact, 0) << source.getName();
  EXPECT_EQ(difference.outOfRange, 0) << source.getName();
  return difference;
}

}  // namespace skewfield::testing
