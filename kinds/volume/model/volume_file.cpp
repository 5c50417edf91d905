#include "kinds/volume/model/volume_file.hpp"

#include "codec/format1/grid_codec.hpp"
#include "codec/voxels/header_codec.hpp"
#include "kinds/volume/model/field_grid.hpp"

namespace skewfield {
namespace {

using GridDecoder = StoredGrid(const Container& file, size_t index, const GridHeader& header,
                               const std::shared_ptr<GridSet>& set);

template <const Chunk& Codec>
StoredGrid openBricks(const Container& file, size_t index, const GridHeader& header,
                      const std::shared_ptr<GridSet>& set) {
  return brickGrid(set, header, file.payload(index, Codec));
}

template <const Chunk& Codec>
StoredGrid openField(const Container& file, size_t index, const GridHeader& header,
                     const std::shared_ptr<GridSet>& /*set*/) {
  return fieldGrid(
      header, file.bytesOf(index), [file, index] { return file.read(index, Codec); }, file.cacheOf(index));
}

StoredGrid openRegions(const Container& file, size_t index, const GridHeader& header,
                       const std::shared_ptr<GridSet>& /*set*/) {
  return format1Grid(header, file.bytesOf(index),
                     [header, bytes = file.read(index, kFormat1GridChunk)] { return decodeVoxels(header, bytes); });
}

constexpr Decoder<GridDecoder> kGridDecoders[] = {{kGridChunk, openBricks<kGridChunk>},
                                                  {kFastGridChunk, openBricks<kFastGridChunk>},
                                                  {kFieldGridChunk, openField<kFieldGridChunk>},
                                                  {kNeuralGridChunk, openField<kNeuralGridChunk>},
                                                  {kFormat1GridChunk, openRegions}};

}  // namespace

std::string encodeVolumeFile(const std::vector<Attribute>& metadata, std::span<const EncodedGrid> grids,
                             const Chunk& codec, std::span<const CarriedEntry> carried, const PieceMap& pieces) {
  ByteWriter directory;
  std::vector<Chunk> chunks{kVolumeChunk};
  putMetadata(directory, metadata);
  directory.putVarint(grids.size());
  for (const auto& [header, payload, underlay] : grids) {
    putHeader(directory, header);
    directory.put(static_cast<uint8_t>(!payload.empty()));
    if (!payload.empty()) chunks.push_back(codec.with(payload));
  }
  if (!carried.empty()) putCarried(directory, carried);
  for (const auto& [hash, payload] : pieces) chunks.push_back(kPieceChunk.with(payload));
  const std::string stored = compressedDirectory(directory, grids.size());
  chunks[0].payload = stored;
  return writeContainer(chunks);
}

StoredVolume decodeVolumeFile(const Container& container) {
  const std::string directory = decompressed(container.read(0, kVolumeChunk), kMaxDirectoryBytes);
  ByteReader reader(directory);
  StoredVolume volume{getMetadata(reader)};
  const auto set = std::make_shared<GridSet>(kMaxBlocks, container.cacheOf(0));
  size_t next = 1;
  for (size_t left = reader.getCount(kMaxGrids, "grids"); left > 0; --left) {
    const GridHeader header = getHeader(reader);
    const bool empty = reader.get<uint8_t>() == 0;
    volume.grids.push_back(empty ? brickGrid(set, header, Payload())
                                 : container.decoderFor(next, kGridDecoders).decode(container, next, header, set));
    next += empty ? 0 : 1;
  }
  if (!reader.rest().empty()) {
    volume.carried = openCarried(getCarried(reader), std::make_shared<Pieces>(std::make_shared<Container>(container)));
    while (container.is(next, kPieceChunk)) ++next;
  }
  if (next != container.size()) throw Error("the file is damaged: it has voxels that belong to no grid");
  return volume;
}

}  // namespace skewfield
