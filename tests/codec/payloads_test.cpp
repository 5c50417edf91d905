// A chunk's checksum hides a decoder that reads past its end, so these cut the payloads themselves.
#include <gtest/gtest.h>

#include "codec/format1/grid_codec.hpp"
#include "codec/format1/track_set.hpp"
#include "codec/voxels/header_codec.hpp"
#include "core/base/random.hpp"
#include "kinds/image/model/format1_tile.hpp"
#include "kinds/image/model/image_file.hpp"
#include "kinds/image/model/tile_codec.hpp"
#include "kinds/radiance/model/radiance_file.hpp"
#include "kinds/sdf/model/sdf_file.hpp"
#include "kinds/sequence/model/sequence_file.hpp"
#include "tests/support/files.hpp"
#include "tests/support/streams.hpp"

namespace skewfield::testing {
namespace {

std::string frozenPayload(const std::string& name, size_t index, const Chunk& type) {
  return Container::open(sourceFile("tests/frozen/" + name)).read(index, type);
}

TEST(Payloads, EveryCutOfADistanceFieldIsRefused) {
  for (const auto& frozen : {std::pair{"box_grid_v1.skf", kFormat1SdfChunk}, {"room_v2.skf", kSdfChunk}}) {
    const Chunk& chunk = frozen.second;
    expectEveryCutRefused(frozenPayload(frozen.first, 0, chunk),
                          [&](std::string_view cut) { decodeSdfFile(Container(writeContainer({chunk.with(cut)}))); });
  }
}

TEST(Payloads, EveryCutOfARadianceFieldIsRefused) {
  expectEveryCutRefused(frozenPayload("radiance_grid_v1.skf", 0, kFormat1RadianceChunk),
                        [](std::string_view cut) { decodeFormat1Radiance(cut); });
  expectEveryCutRefused(frozenPayload("radiance_v2.skf", 0, kRadianceChunk),
                        [](std::string_view cut) { decodeRadiance(cut); });
}

TEST(Payloads, AnOccupancyGridOfNoiseComesBack) {
  RadianceModel model = decodeRadiance(frozenPayload("radiance_v2.skf", 0, kRadianceChunk));
  Random random(1);
  for (const int side : {32, 128}) {
    for (const uint32_t mask : {0U, 0x80000001U, ~0U}) {
      Occupancy cells(side);
      for (uint32_t& word : cells.words) word = static_cast<uint32_t>(random.bits()) & mask;
      model.medium = {0, model.medium.step, cells};
      EXPECT_EQ(decodeRadiance(encodeRadiance(model)).medium.occupancy.words, cells.words);
    }
  }
}

TEST(Payloads, EveryCutOfARunOfFramesIsRefused) {
  expectEveryCutRefused(frozenPayload("sequence_shared_network_grid_v1.skf", 1, kFormat1FramesChunk),
                        [](std::string_view cut) { TrackSet(std::string(cut), 4).read(3, 0); });
  expectEveryCutRefused(frozenPayload("sequence_v2.skf", 1, kFramesChunk),
                        [](std::string_view cut) { decodeFrames(Payload(std::string(cut)), 4); });
}

TEST(Payloads, EveryCutOfAGridOfFormat1IsRefused) {
  // No bytes at all are a grid with no voxels.
  expectEveryCutRefused(
      readFile(sourceFile("tests/fuzz/seeds/waves.voxels")),
      [](std::string_view cut) {
        decodeVoxels({{}, Value(sizeof(float), '\0')}, cut);
      },
      1);
}

TEST(Payloads, EveryCutOfATileIsRefused) {
  const std::string head = frozenPayload("image_lossless_alpha_v1.skf", 0, kImageChunk);
  expectEveryCutRefused(head, [](std::string_view cut) { decodeImageHeader(cut); });
  const ImageFormat format = decodeImageHeader(head).format;
  expectEveryCutRefused(frozenPayload("image_lossless_alpha_v1.skf", 1, kFormat1TileChunk),
                        [&](std::string_view cut) { decodeFormat1Tile(cut, format, format.width, format.height); });
  const ImageHeader header = decodeImageHeader(frozenPayload("image_v2.skf", 0, kImageChunk));
  expectEveryCutRefused(frozenPayload("image_v2.skf", 1, kTileChunk), [&](std::string_view cut) {
    decodeTile(cut, header, header.format.width, header.format.height);
  });
}

TEST(Payloads, FrameNumbersAtTheLimitsComeBackAndEveryCutIsRefused) {
  const PartHeader header{{{-kLargestFrameNumber, -1, 0, kLargestFrameNumber}, kMaxChunkFrames}, ~uint64_t{0}, 2, 3};
  const std::string bytes = encodePartHeader(header);
  EXPECT_EQ(decodePartHeader(bytes).sequence.frames, header.sequence.frames);
  expectEveryCutRefused(bytes, decodePartHeader);
  expectEveryCutRefused(encodeSequenceHeader(header.sequence), decodeSequenceHeader);
}

}  // namespace
}  // namespace skewfield::testing
