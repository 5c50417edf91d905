// Entropy decoding is in integers, so a released file must decode to exactly the same ones for ever.
#include <gtest/gtest.h>

#include <map>

#include "codec/format1/grid_codec.hpp"
#include "codec/format1/track_set.hpp"
#include "core/base/fingerprint.hpp"
#include "kinds/image/model/format1_tile.hpp"
#include "kinds/image/model/image_file.hpp"
#include "kinds/radiance/fit/checkpoint.hpp"
#include "kinds/radiance/model/radiance_file.hpp"
#include "kinds/sdf/model/sdf_file.hpp"
#include "kinds/sequence/model/sequence_file.hpp"
#include "kinds/volume/model/volume_file.hpp"
#include "tests/support/files.hpp"

namespace skewfield::testing {
namespace {

/// Hashes what a file decodes to, in an order that does not depend on how it is held in memory.
class DecodedHash {
 public:
  std::string text() const { return fmt::format("{:016x}", hash_.value()); }

  void addFile(const Container& file) {
    if (file.is(0, kFormat1SdfChunk)) return addSdf(decodeSdfFile(file).model);
    if (file.hasType(0, kRadianceChunk.type)) return addRadiance(decodeRadianceFile(file));
    if (file.hasType(0, kCheckpointChunk.type)) return addCheckpoint(decodeCheckpointFile(file));
    if (file.is(0, kImageChunk)) return addImage(file);
    if (file.is(0, kSequenceChunk)) return addSequence(file);
    if (file.is(0, kPartChunk)) return addPart(file);
    size_t chunk = 0;
    for (const StoredGrid& grid : decodeVolumeFile(file).grids)
      addGrid(decodeVoxels(grid.header, grid.bytes > 0 ? file.read(++chunk, kFormat1GridChunk) : ""));
  }

 private:
  void addAll(const auto& items) {
    hash_.add(uint64_t{std::size(items)});
    for (const auto& item : items) hash_.add(item);
  }

  /// A checkpoint's values are not rounded, so there their bits stand in for whole steps.
  void addValues(std::span<const float> values, float step) {
    for (const float value : values)
      hash_.add(step > 0 ? static_cast<int32_t>(std::lround(value / step)) : std::bit_cast<int32_t>(value));
  }

  void addField(const Field& field) {
    hash_.add(field.lattice()).add(field.dims());
    addValues(field.values(0), field.step(0));
    for (size_t index = 0; index < field.levels().size(); ++index) {
      const Level& level = field.levels()[index];
      std::vector<Vertex> vertices = level.index->vertices();
      std::ranges::sort(vertices);
      hash_.add(level.scale).add(level.step);
      for (const Vertex& vertex : vertices) {
        hash_.add(vertex);
        const size_t slot = level.finder()(keyOf(vertex));
        addValues(field.values(index + 1).subspan(slot * level.features, level.features), level.step);
      }
    }
  }

  void addSdf(const SdfModel& model) {
    addAll(model.anchors);
    addField(std::get<Field>(model.field));
  }

  void addRadiance(const RadianceModel& model) {
    addAll(model.medium.occupancy.words);
    addField(model.field);
  }

  void addCheckpoint(const Checkpoint& checkpoint) {
    hash_.add(checkpoint.fingerprint).add(int64_t{checkpoint.progress.steps}).add(checkpoint.progress.samples);
    addRadiance(checkpoint.progress.model);
  }

  void addImage(const Container& file) {
    const ImageFormat format = decodeImageHeader(file.read(0, kImageChunk)).format;
    const Format1Tile tile = decodeFormat1Tile(file.read(1, kFormat1TileChunk), format, format.width, format.height);
    if (tile.field) addField(*tile.field);
    std::vector<PlaneResidual> planes = tile.colours;
    if (tile.alpha) planes.push_back(*tile.alpha);
    for (const PlaneResidual& plane : planes) {
      hash_.add(plane.tick).add(plane.weights);
      addAll(plane.steps);
    }
  }

  void addGrid(const Format1Grid& grid) {
    for (const VoxelTile& tile : grid.tiles) hash_.add(tile.low).add(tile.side).add(tile.active).addBytes(tile.value);
    for (const PaletteEntry& entry : grid.palette) hash_.add(entry.active).addBytes(entry.value);
    for (const Format1Region& region : grid.regions) {
      addAll(region.layout.origins);
      addAll(region.layout.tags);
      hash_.addBytes(region.literals);
      for (const Channel& channel : region.channels) {
        if (channel.field) addField(*channel.field);
        if (channel.moving) addField(*channel.moving);
        if (channel.residual) addAll(channel.residual->ticks);
      }
    }
  }

  void addFrames(const std::string& payload, size_t frames) {
    TrackSet chunk(payload, frames);
    for (size_t frame = 0; frame < frames; ++frame) {
      for (size_t grid = 0; grid < chunk.frames()[frame].grids.size(); ++grid) addGrid(chunk.read(frame, grid));
    }
  }

  void addSequence(const Container& file) {
    const SequenceHeader header = decodeSequenceHeader(file.read(0, kSequenceChunk));
    addAll(header.frames);
    for (size_t chunk = 0; chunk < header.chunks(); ++chunk)
      addFrames(file.read(1 + chunk, kFormat1FramesChunk), header.framesOf(chunk).size());
  }

  void addPart(const Container& file) {
    const PartHeader header = decodePartHeader(file.read(0, kPartChunk));
    addAll(header.sequence.frames);
    for (size_t own = 0, chunk = header.shard; chunk < header.sequence.chunks(); ++own, chunk += header.shards)
      addFrames(file.read(1 + 2 * own, kFormat1FramesChunk), header.sequence.framesOf(chunk).size());
  }

  Fingerprint hash_;
};

TEST(Released, EveryFrozenFileOfVersion1DecodesToTheSameIntegers) {
  const std::map<std::string, std::string> pinned{
      {"box_grid_v1.skf", "a471ddbb1859958a"},
      {"box_simplex_v1.skf", "6439cfb503554009"},
      {"image_16bit_v1.skf", "53c8f3a8cd6f0070"},
      {"image_field_grid_v1.skf", "ead45ade51ab46b7"},
      {"image_field_residual_v1.skf", "f499fd8a1f8fe7c0"},
      {"image_field_v1.skf", "00ed869cdbf31850"},
      {"image_float_v1.skf", "849d62dd18c99f42"},
      {"image_lossless_alpha_v1.skf", "21d0fe44739de41d"},
      {"image_v1.skf", "36cfc009949603e7"},
      {"part_1_of_2_v1.skf", "5b3c8436dd72db68"},
      {"part_2_of_2_v1.skf", "64dc1cbc2fdc4292"},
      {"part_v1.skf", "306b6c649c3b8c63"},
      {"radiance_background_v1.skf", "7f1baac320f37340"},
      {"radiance_grid_v1.skf", "ace4aaca27ddc1bc"},
      {"radiance_v1.checkpoint", "da7978af887230f5"},
      {"radiance_v1.skf", "18cba2418d64bd59"},
      {"sequence_4d_field_grid_v1.skf", "b6a3f29db54bf595"},
      {"sequence_4d_field_v1.skf", "00de98b5a0d08128"},
      {"sequence_frames_v1.skf", "a951effa25ebefa2"},
      {"sequence_shared_network_grid_v1.skf", "c1e991ae4408d094"},
      {"sequence_shared_network_v1.skf", "8e46cb8e04a3b978"},
      {"sequence_v1.skf", "4b77d0b996703088"},
      {"volume_field_grid_v1.skf", "1173ea2591cd069f"},
      {"volume_field_v1.skf", "a067f89ccb24d310"},
      {"volume_residual_grid_v1.skf", "2f8fbab6661eb231"},
      {"volume_v1.skf", "b4afc832d785f794"},
  };
  std::map<std::string, std::string> found;
  for (const auto& entry : std::filesystem::directory_iterator(sourceFile("tests/frozen"))) {
    if (!entry.path().stem().string().ends_with("_v1")) continue;
    DecodedHash hash;
    hash.addFile(Container::open(entry));
    found[entry.path().filename()] = hash.text();
  }
  EXPECT_EQ(found, pinned);
}

}  // namespace
}  // namespace skewfield::testing
