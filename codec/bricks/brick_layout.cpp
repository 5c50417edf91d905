#include "codec/bricks/brick_layout.hpp"

#include <utility>

#include "codec/voxels/tag_coder.hpp"

namespace skewfield {
namespace {

/// Codes where the blocks lie in a brick of so many a side, counting from its corner, and then any tags.
void codeBrickLayout(BitCoder& coder, RegionLayout& layout, int across, size_t tagCount) {
  // A bit for each place says whether it has a block, given those that have one just before it along each axis.
  std::array<BitCounter, 27> counters;
  std::vector<uint8_t> present(static_cast<size_t>(across) * across * across);
  size_t found = 0;
  for (int place = 0; place < std::ssize(present) && found < layout.origins.size(); ++place) {
    const Vec3i at{place / across / across, place / across % across, place % across};
    const auto before = [&](int along, int stride) { return along == 0 ? 2 : present[place - stride]; };
    BitCounter& counter = counters[(before(at.x, across * across) * 3 + before(at.y, across)) * 3 + before(at.z, 1)];
    const bool bit =
        coder.code(layout.origins[found] == at * kBlockSide, std::clamp<uint32_t>(counter.chance, 64, 65472));
    counter.learn(bit);
    present[place] = bit ? 1 : 0;
    if (bit) layout.origins[found++] = at * kBlockSide;
  }
  if (found < layout.origins.size()) throw Error("the file is damaged: a block lies outside its brick");
  if (tagCount > 0) TagCoder().code(coder, layout, tagCount);
}

}  // namespace

std::string encodeLayout(const BrickHead& head, RegionLayout layout) {
  const Vec3<int64_t> corner = head.lattice.cornerOf(head.lattice.keyOf(layout.origins[0]));
  for (Vec3i& origin : layout.origins) origin = (origin.as<int64_t>() - corner).as<int>();
  BitCoder coder = BitCoder::encoder();
  codeBrickLayout(coder, layout, head.lattice.side / kBlockSide,
                  layout.tags.empty() ? 0 : kFirstPaletteTag + head.grid.palette.size());
  ByteWriter writer;
  writer.putVarint(layout.origins.size());
  writer.putBlock(coder.finish());
  return writer.bytes();
}

RegionLayout decodeLayout(const BrickHead& head, const Vec3i& key, ByteReader& reader, bool tags) {
  const int across = head.lattice.side / kBlockSide;
  RegionLayout layout{std::vector<Vec3i>(reader.getCount(across * across * across, "blocks in a brick"))};
  if (layout.origins.empty()) throw Error("the file is damaged: a brick is empty");
  BitCoder coder = BitCoder::decoder(reader.getBlock());
  codeBrickLayout(coder, layout, across, tags ? kFirstPaletteTag + head.grid.palette.size() : 0);
  for (Vec3i& origin : layout.origins) {
    const Vec3<int64_t> low = head.lattice.cornerOf(key) + origin.as<int64_t>();
    if (!std::in_range<int>(largest(low)) || !std::in_range<int>(-largest(-low)))
      throw Error("the file is damaged: a block is out of range");
    origin = low.as<int>();
  }
  return layout;
}

}  // namespace skewfield
