#pragma once

#include "codec/entropy/context_mixer.hpp"
#include "codec/voxels/region.hpp"

namespace skewfield {

/// What the coding of layouts learns as it goes. That of a region which follows earlier frames has two more inputs.
template <size_t Inputs>
struct LayoutModel {
  IntegerMixer<2> places;
  ContextMixer<2> sets{1};
  ContextMixer<Inputs> voxels{16};
  BitCounter settled[kMaxTags][2][16];
};

/// Codes where a region's blocks lie and the tag of each voxel, which is below `tagCount`. When decoding,
/// `layout.origins` must already have its size.
void codeLayout(BitCoder& coder, RegionLayout& layout, size_t tagCount);
/// The same for a brick of so many blocks a side, whose origins count from its corner.
void codeBrickLayout(BitCoder& coder, RegionLayout& layout, int across, size_t tagCount);
/// The same, given the region in the frame before, if it had one.
void codeLayout(BitCoder& coder, RegionLayout& layout, size_t tagCount, const RegionLayout* before,
                LayoutModel<6>& model);

}  // namespace skewfield
