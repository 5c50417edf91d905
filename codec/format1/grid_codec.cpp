#include "codec/format1/grid_codec.hpp"

#include "codec/format1/region_codec.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
Format1Grid decodeVoxels(const GridHeader& header, std::string_view bytes, size_t maxBlocks) {
  if (bytes.empty()) return {{header}};
  ByteReader reader(bytes);
  Format1Grid grid{getGridHead(reader, header, maxBlocks)};
  std::vector<RegionBytes> regions;
  for (size_t left = reader.getCount(maxBlocks, "regions"); left > 0; --left)
    maxBlocks -= regions.emplace_back(splitRegion(reader, maxBlocks)).blocks;
  grid.regions.resize(regions.size());
  parallelFor(regions.size(), [&](size_t index) { decodeRegion(grid, regions[index], grid.regions[index]); });
  return grid;
}

}  // namespace skewfield
