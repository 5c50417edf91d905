#pragma once

#include "codec/format1/grid.hpp"
#include "codec/format1/halo.hpp"
#include "codec/format1/residual_codec.hpp"
#include "core/file/bytes.hpp"

namespace skewfield {

/// A region's parts, each of which is coded apart.
struct RegionBytes {
  size_t blocks;
  std::string_view layout, literals;
  std::vector<std::string_view> fields, residuals;
};

/// What one area's coding has learned from the frames so far.
struct AreaModel {
  IntegerMixer<2> places;
  TagCoder<PastTags> tags;
  std::array<std::optional<ResidualModel>, 3> residuals;
};

/// What a region takes from its track.
struct RegionSetting {
  std::array<const Field*, 3> donors{};  ///< of each component's network
  AreaModel* model = nullptr;            ///< if the region leans on the frame before
  const Format1Region* before = nullptr;
};

/// The region's corner in full; then, on a cube of 64 blocks a side, how many places each block skips.
void codeBlocks(BitCoder& coder, std::vector<Vec3i>& origins, IntegerMixer<2>& mixer);

RegionBytes splitRegion(ByteReader& reader, size_t maxBlocks);
/// `grid` needs only its head.
void decodeRegion(const Format1Grid& grid, const RegionBytes& parts, Format1Region& region,
                  const RegionSetting& setting = {});

}  // namespace skewfield
