#include "codec/voxels/header_codec.hpp"

namespace skewfield {

constexpr size_t kMaxAttributes = 65536;

void putMetadata(ByteWriter& writer, const std::vector<Attribute>& metadata) {
  if (metadata.size() > kMaxAttributes)
    throw Error("it has more than {} entries of metadata, which is the limit", kMaxAttributes);
  writer.putVarint(metadata.size());
  for (const Attribute& attribute : metadata) {
    for (const std::string* part : {&attribute.name, &attribute.type, &attribute.bytes}) writer.putBlock(*part);
  }
}

std::vector<Attribute> getMetadata(ByteReader& reader) {
  std::vector<Attribute> metadata;
  for (size_t left = reader.getCount(kMaxAttributes, "entries of metadata"); left > 0; --left) {
    metadata.push_back(
        {std::string(reader.getBlock()), std::string(reader.getBlock()), std::string(reader.getBlock())});
  }
  return metadata;
}

void putHeader(ByteWriter& writer, const GridHeader& header) {
  const Placement& placement = header.placement;
  for (const int number : {static_cast<int>(header.type.scalar), header.type.components, header.type.half ? 1 : 0,
                           placement.frustum ? 1 : 0}) {
    writer.put(static_cast<uint8_t>(number));
  }
  writer.putBytes(header.background);
  writer.putBlock(placement.mapType);
  writer.put(placement.axes);
  writer.put(placement.origin);
  if (placement.frustum) writer.put(*placement.frustum);
  putMetadata(writer, header.metadata);
}

GridHeader getHeader(ByteReader& reader) {
  const auto [scalar, components, half, frustum] = reader.get<std::array<uint8_t, 4>>();
  const ValueType type{static_cast<Scalar>(scalar), components, half != 0};
  if (type.scalar > Scalar::Double ||
      (components != 1 && (components != 3 || !(type.isReal() || type.scalar == Scalar::Int32)))) {
    throw Error("the file is damaged: a grid has an unknown type");
  }
  GridHeader header{type,
                    Value(reader.getBytes(type.bytes())),
                    {std::string(reader.getBlock()), reader.get<std::array<Vec3d, 3>>(), reader.get<Vec3d>()}};
  if (frustum != 0) header.placement.frustum = reader.get<Placement::Frustum>();
  if (!isFinite(header.placement.toIndex(header.placement.toWorld({1, 1, 1}))))
    throw Error("the file is damaged: a grid's transform makes no sense");
  header.metadata = getMetadata(reader);
  return header;
}

std::string compressedDirectory(const ByteWriter& directory, size_t grids) {
  if (grids > kMaxGrids || directory.bytes().size() > kMaxDirectoryBytes)
    throw Error("it is past the limit of {} grids or {} bytes of metadata", kMaxGrids, kMaxDirectoryBytes);
  return compressed(directory.bytes());
}

}  // namespace skewfield
