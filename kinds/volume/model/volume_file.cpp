#include "kinds/volume/model/volume_file.hpp"

#include "codec/voxels/grid_codec.hpp"
#include "codec/voxels/header_codec.hpp"

namespace skewfield {
namespace {

VoxelGrid decodeRegionGrid(const GridHeader& header, std::string_view voxels, const Backend& backend) {
  return unpackGrid(decodeVoxels(header, voxels), backend);
}

constexpr Decoder<VolumeFile::GridDecoder> kGridDecoders[] = {{kGridChunk, decodeRegionGrid}};

}  // namespace

const Decoder<VolumeFile::GridDecoder>* VolumeFile::defaultCodec() { return kGridDecoders; }

std::string encodeVolumeFile(const VolumeFile& file) {
  ByteWriter directory;
  std::vector<Chunk> chunks{kVolumeChunk};
  putMetadata(directory, file.metadata);
  directory.putVarint(file.grids.size());
  for (const VolumeFile::Grid& grid : file.grids) {
    putHeader(directory, grid.header);
    directory.put(static_cast<uint8_t>(!grid.voxels.empty()));
    if (!grid.voxels.empty()) chunks.push_back(grid.codec->chunk.with(grid.voxels));
  }
  const std::string packed = packedDirectory(directory, file.grids.size());
  chunks[0].payload = packed;
  return writeContainer(chunks);
}

VolumeFile decodeVolumeFile(const Container& container) {
  const std::string directory = decompressed(container.read(0, kVolumeChunk), kMaxDirectoryBytes);
  ByteReader reader(directory);
  VolumeFile file{getMetadata(reader)};
  size_t next = 1;
  for (size_t left = reader.getCount(kMaxGrids, "grids"); left > 0; --left) {
    VolumeFile::Grid& grid = file.grids.emplace_back(VolumeFile::Grid{getHeader(reader)});
    if (reader.get<uint8_t>() == 0) continue;
    grid.codec = &container.decoderFor(next, kGridDecoders);
    grid.voxels = container.read(next++, grid.codec->chunk);
  }
  if (next != container.size()) throw Error("the file is damaged: it has voxels that belong to no grid");
  return file;
}

}  // namespace skewfield
