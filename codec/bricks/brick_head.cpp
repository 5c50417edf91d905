#include "codec/bricks/brick_head.hpp"

#include <utility>
#include "codec/field/field_codec.hpp"
#include "codec/linear/linear_codec.hpp"
#include "codec/voxels/header_codec.hpp"

namespace skewfield {
namespace {

constexpr uint8_t kLargeBricks = 1;
constexpr uint8_t kLearnedTopology = 2;
constexpr uint8_t kHasFields = 4;
constexpr uint8_t kHasActive = 8;
constexpr uint8_t kLinearModels = 16;
constexpr uint64_t kMaxCoordinate = uint64_t{1} << 32;

void putOffset(ByteWriter& writer, const Vec3i& to, const Vec3i& from) {
  for (int axis = 0; axis < 3; ++axis) writer.putSigned(int64_t{to[axis]} - from[axis]);
}

Vec3i getOffset(ByteReader& reader, Vec3i from) {
  for (int axis = 0; axis < 3; ++axis) {
    const int64_t sum = from[axis] + reader.getSigned(kMaxCoordinate);
    if (!std::in_range<int>(sum)) throw Error("the file is damaged: a coordinate is out of range");
    from[axis] = static_cast<int>(sum);
  }
  return from;
}

void putChannels(ByteWriter& writer, const BrickHead& head) {
  for (const size_t distance : {head.links.guide, head.links.previous, head.links.networks, head.links.fields})
    writer.putVarint(distance);
  writer.put(head.exactTags);
  for (const BrickChannel& channel : head.channels) {
    putChannelCode(writer, channel.code);
    if (channel.linear) putLinearModel(writer, *channel.linear);
    if (!channel.linear && head.links.networks == 0) putNetworks(writer, *channel.networks);
  }
}

std::shared_ptr<const IntegerField> getChannelField(std::string_view bytes) {
  if (bytes.empty()) return nullptr;
  ByteReader reader(bytes);
  Field field = getField(reader);
  if (field.dims() < 3 || field.outputs() != 1)
    throw Error("the file is damaged: a channel's field has the wrong shape");
  return std::make_shared<IntegerField>(std::move(field));
}

void getChannels(ByteReader& reader, BrickHead& head, bool fields, bool linear,
                 const std::function<const BrickHead&(size_t)>& earlier) {
  const size_t components = head.grid.ranges.size();
  if (linear && (fields || head.lattice.side != kBrickSide))
    throw Error("the file is damaged: a grid's flags conflict");
  for (size_t* distance : {&head.links.guide, &head.links.previous, &head.links.networks, &head.links.fields}) {
    *distance = reader.getCount(kMaxGrids, "as the distance to another grid");
    if (*distance == 0) continue;
    const BrickHead& other = earlier(*distance);
    if (other.lattice != head.lattice || other.isLinear() != linear ||
        other.channels.size() < (distance == &head.links.guide ? 1 : components))
      throw Error("the file is damaged: a grid does not suit one that it depends on");
  }
  head.exactTags = reader.get<std::array<VoxelTag, 2>>();
  for (const VoxelTag tag : head.exactTags) {
    if (tag != kBackgroundTag && (tag < kFirstPaletteTag || tag >= kFirstPaletteTag + head.grid.palette.size()))
      throw Error("the file is damaged: a tag is not in its grid's palette");
  }
  if (fields) {
    head.fieldOrigin = getOffset(reader, head.active.low);
    head.fieldTime = static_cast<int>(reader.getCount(IntegerField::kMaxCoordinate, "as a field's time"));
  }
  for (size_t component = 0; component < components; ++component) {
    BrickChannel channel{getChannelCode(reader)};
    if (linear) {
      channel.linear = std::make_shared<LinearModel>(getLinearModel(reader));
      head.channels.push_back(std::move(channel));
      continue;
    }
    channel.networks = head.links.networks > 0 ? earlier(head.links.networks).channels[component].networks
                                               : std::make_shared<ChannelNetworks>(getNetworks(reader, false));
    if (fields)
      channel.field = head.links.fields > 0 ? earlier(head.links.fields).channels[component].field
                                            : getChannelField(reader.getBlock());
    head.channels.push_back(std::move(channel));
  }
}

}  // namespace

std::optional<size_t> BrickHead::findBrick(const Vec3i& key) const {
  const auto found = std::ranges::lower_bound(bricks, key, {}, &BrickEntry::key);
  return found != bricks.end() && found->key == key ? std::optional<size_t>(found - bricks.begin()) : std::nullopt;
}

std::string encodeBrickHead(const BrickHead& head) {
  ByteWriter writer;
  putGridHead(writer, head.grid);
  writer.put(static_cast<uint8_t>((head.lattice.side == kLargeBrickSide ? kLargeBricks : 0) |
                                  (head.learnedTopology ? kLearnedTopology : 0) |
                                  (head.active.empty() ? 0 : kHasActive) | (head.isLinear() ? kLinearModels : 0)));
  const Vec3i offset = head.lattice.offset / kBlockSide;
  writer.putVarint((offset.x * 16 + offset.y) * 16 + offset.z);
  if (!head.active.empty()) {
    putOffset(writer, head.active.low, {});
    putOffset(writer, head.active.high, head.active.low);
  }
  if (!head.channels.empty()) putChannels(writer, head);
  writer.putVarint(head.bricks.size());
  Vec3i last;
  for (const BrickEntry& brick : head.bricks) {
    putOffset(writer, brick.key, std::exchange(last, brick.key));
    writer.putVarint(brick.bytes);
    writer.put(brick.checksum);
  }
  return writer.bytes();
}

BrickHead decodeBrickHead(std::string_view bytes, const GridHeader& header,
                          const std::function<const BrickHead&(size_t)>& earlier, size_t maxBlocks) {
  ByteReader reader(bytes);
  BrickHead head{getGridHead(reader, header, maxBlocks)};
  const auto flags = reader.get<uint8_t>();
  const auto offset = static_cast<int>(reader.getCount(16 * 16 * 16 - 1, "as the offset of its bricks"));
  head.lattice = {Vec3i{offset >> 8, offset >> 4 & 15, offset & 15} * kBlockSide,
                  (flags & kLargeBricks) != 0 ? kLargeBrickSide : kBrickSide};
  head.learnedTopology = (flags & kLearnedTopology) != 0;
  if ((flags & kHasActive) != 0) {
    head.active.low = getOffset(reader, {});
    head.active.high = getOffset(reader, head.active.low);
  }
  if (!head.grid.ranges.empty())
    getChannels(reader, head, (flags & kHasFields) != 0, (flags & kLinearModels) != 0, earlier);
  uint64_t end = 0;
  for (size_t left = reader.getCount(maxBlocks, "bricks"); left > 0; --left) {
    const BrickEntry brick{getOffset(reader, head.bricks.empty() ? Vec3i{} : head.bricks.back().key), end,
                           reader.getCount(UINT32_MAX, "bytes in a brick"), reader.get<uint32_t>()};
    if (!head.bricks.empty() && !(head.bricks.back().key < brick.key))
      throw Error("the file is damaged: its bricks are out of order");
    end += head.bricks.emplace_back(brick).bytes;
  }
  return head;
}

}  // namespace skewfield
