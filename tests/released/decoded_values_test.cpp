// Formats 2 and 3 decode to the same values, bit for bit, on every machine.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <map>

#include "core/base/fingerprint.hpp"
#include "cpu/backend.hpp"
#include "kinds/function/model/function_file.hpp"
#include "kinds/image/model/image_field.hpp"
#include "kinds/image/model/image_file.hpp"
#include "kinds/radiance/fit/checkpoint.hpp"
#include "kinds/radiance/model/radiance_file.hpp"
#include "kinds/sdf/model/sdf_file.hpp"
#include "kinds/sequence/model/sequence_file.hpp"
#include "kinds/volume/model/density_field.hpp"
#include "kinds/volume/model/neural_field.hpp"
#include "tests/support/files.hpp"

namespace skewfield::testing {
namespace {

void addVoxels(Fingerprint& hash, const StoredVolume& volume, const Backend& backend) {
  for (const StoredGrid& stored : volume.grids) {
    const VoxelGrid grid = stored.decode(backend);
    for (const VoxelTile& tile : grid.tiles) hash.add(tile.low).add(tile.side).add(tile.active).addBytes(tile.value);
    for (const VoxelBlock& block : grid.blocks) hash.add(block.low).add(block.active).addBytes(block.values);
  }
}

/// A field is summed in floats, so only its coefficients are the same everywhere.
void addCoefficients(Fingerprint& hash, const Field& field) {
  for (size_t group = 0; group < field.groups().size(); ++group) {
    std::vector<float> values(field.values(group).begin(), field.values(group).end());
    std::erase(values, 0);
    std::ranges::sort(values);
    for (const float value : values) hash.add(value);
  }
}

void addCoefficients(Fingerprint& hash, const SdfModel& model) {
  if (const Field* linear = std::get_if<Field>(&model.field)) return addCoefficients(hash, *linear);
  if (const FaceModel* faces = model.faces()) {
    for (const FaceSet* set : {&faces->boundary, &faces->sheets}) {
      for (const Vec3i& vertex : set->vertices) hash.add(vertex);
      for (const Face& face : set->faces) hash.add(face);
    }
    return;
  }
  for (const SplineLevel& level : std::get<SplineField>(model.field).levels) {
    for (const SplineTerm& term : level.terms) hash.add(term.key).add(term.value);
  }
}

void addDensity(Fingerprint& hash, std::string_view bytes) {
  if (isNeuralField(bytes)) {
    const NeuralField density = decodeNeuralField(bytes);
    for (const Vertex& cell : density.cells) hash.add(cell);
    if (density.field) addCoefficients(hash, *density.field);
    return;
  }
  const DensityField field = decodeDensityField(bytes);
  for (const PackedLevel& level : field.splines.levels) {
    for (const SplineTerm& term : unpackedLevel(level).terms) hash.add(term.key).add(term.value);
  }
  for (const uint64_t node : field.splines.liveNodes) hash.add(node);
}

std::string hashOfValues(const Container& file, const Backend& backend) {
  Fingerprint hash;
  if (file.hasType(0, kImageChunk.type)) {
    const ImageHeader header = readImageHeader(file);
    if (file.is(0, kTaggedImageChunk)) hash.add(checksum(encodeImageHeader(header)));
    if (holdsImageField(file)) {
      addCoefficients(hash, decodeImageField(file.read(1, kImageFieldChunk), header.format).field);
      return fmt::format("{:016x}", hash.value());
    }
    for (const auto& channel : readTile(file, 1, header, header.format.width, header.format.height, backend).channels) {
      for (const float value : channel) hash.add(value);
    }
  } else if (file.hasType(0, kSdfChunk.type)) {
    addCoefficients(hash, decodeSdfFile(file).model);
  } else if (file.is(0, kRadianceChunk) || file.hasType(0, kCheckpointChunk.type)) {
    const RadianceModel model =
        file.is(0, kRadianceChunk) ? decodeRadianceFile(file) : decodeCheckpointFile(file).progress.model;
    addCoefficients(hash, model.field);
    for (const float weight : model.shader.value().network.values(0)) hash.add(weight);
    for (const uint32_t word : model.medium.occupancy.words) hash.add(word);
  } else if (file.hasType(0, kFunctionChunk.type)) {
    const bool warped = file.is(0, kWarpedFunctionChunk);
    const FunctionModel model = decodeFunction(file.readOnly(warped ? kWarpedFunctionChunk : kFunctionChunk), warped);
    for (const float value : model.field.parameters()) hash.add(value);
  } else if (file.is(1, kFieldGridChunk) || file.is(1, kNeuralGridChunk)) {
    addDensity(hash, file.read(1, file.is(1, kFieldGridChunk) ? kFieldGridChunk : kNeuralGridChunk));
  } else if (holdsFields(file, 1)) {
    const Chunk codec = SequenceFile(file).storedChunk(0).codec();
    const Payload fields = file.payload(1, codec).splitCheckedHead(file.bytesOf(1)).second;
    const FrameChunk chunk = SequenceFile(file).chunk(0);
    uint64_t offset = 0;
    for (const StoredVolume& frame : chunk.frames) {
      addDensity(hash, fields.read(offset, frame.grids[0].bytes));
      offset += frame.grids[0].bytes;
    }
  } else if (file.hasType(0, kSequenceChunk.type)) {
    SequenceFile sequence(file);
    for (const int frame : sequence.frames()) addVoxels(hash, sequence.frame(frame), backend);
  } else if (file.is(0, kPartChunk)) {
    const PartHeader part = decodePartHeader(file.read(0, kPartChunk));
    const Chunk codec = file.is(1, kFramesChunk) ? kFramesChunk : kNewerFramesChunk;
    const FrameChunk chunk = decodeFrames(file.payload(1, codec), part.sequence.framesOf(part.shard).size());
    for (const StoredVolume& frame : chunk.frames) addVoxels(hash, frame, backend);
  } else {
    addVoxels(hash, decodeVolumeFile(file), backend);
  }
  return fmt::format("{:016x}", hash.value());
}

TEST(Released, EveryFrozenFileFromVersion2OnDecodesToTheSameValuesOnEverySimdTarget) {
  const std::map<std::string, std::string> pinned{
      {"box_linear_v2.skf", "799ccbe925398bee"},
      {"box_v2.skf", "ce94251bb5da1b13"},
      {"room_v2.skf", "67f503bca304841c"},
      {"image_lossless_v2.skf", "bcc76d60e4d1a0a2"},
      {"image_v2.skf", "077e8677b0739f79"},
      {"part_v2.skf", "c732b77061bd5945"},
      {"sequence_field_v2.skf", "c027756172b5f053"},
      {"sequence_v2.skf", "3fcc8609a8661ed5"},
      {"volume_field_v2.skf", "c3986a75920d9589"},
      {"volume_fine_v2.skf", "6988067e1f5457d6"},
      {"volume_v2.skf", "5175b0b188f5ba44"},
      {"density_frames_v2.skf", "0fd093027a09779d"},
      {"density_v2.skf", "6de7880053ea6827"},
      {"function_grid_v2.skf", "9ee98e09229388be"},
      {"image_windows_v2.skf", "06a10919596887c6"},
      {"image_profile_v2.skf", "2e89b6730a3ee97b"},
      {"function_v2.skf", "d3f3593702dd1a9b"},
      {"radiance_v2.skf", "ea7fd7f5b75683a3"},
      {"radiance_v2.checkpoint", "a3da430b5cb0deaf"},
      {"density_frames_neural_v3.skf", "fc3cfdbba222c6fb"},
      {"density_neural_v3.skf", "bbcf29ba27f749d0"},
      {"faces_sheet_v3.skf", "eda193050b5b864f"},
      {"faces_v3.skf", "d9ab1ad225db99a7"},
      {"function_warped_v3.skf", "15eda1a72489695d"},
      {"image_field_v3.skf", "ffd9757acbed2ddf"},
      {"image_outliers_v3.skf", "1a91a61a823ef07c"},
      {"part_1_of_2_v3.skf", "8daf1bdbbcd1c0cf"},
      {"part_2_of_2_v3.skf", "86d5d8deb1fe79fa"},
      {"radiance_v3.checkpoint", "f0378b8f8af2d22e"},
      {"radiance_v3.skf", "1714c50b6f372a81"},
      {"sequence_small_v3.skf", "6d22ed5398d4d27d"},
      {"sequence_still_v3.skf", "7d05f2936bfc792a"},
      {"sequence_v3.skf", "a1b4ac4e42341d60"},
      {"volume_carried_v3.skf", "18ec6f011e832eec"},
      {"volume_v3.skf", "ea790903b784bcb6"},
  };
  const auto backend = cpu::makeBackend();
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    std::map<std::string, std::string> found;
    for (const auto& entry : std::filesystem::directory_iterator(sourceFile("tests/frozen"))) {
      if (const std::string stem = entry.path().stem(); stem.ends_with("_v2") || stem.ends_with("_v3"))
        found[entry.path().filename()] = hashOfValues(Container::open(entry), *backend);
    }
    hwy::SetSupportedTargetsForTest(0);
    EXPECT_EQ(found.size(), pinned.size());
    for (const auto& [name, hash] : found)
      EXPECT_EQ(hash, pinned.contains(name) ? pinned.at(name) : "") << name << " on " << hwy::TargetName(target);
  }
}

TEST(Released, TheDefaultNetworksNeverChange) {
  Fingerprint hash;
  for (const auto family : {NetworkFamily::Voxels, NetworkFamily::VoxelsNarrow, NetworkFamily::Pixels}) {
    for (const auto role : {NetworkRole::Symbols, NetworkRole::Correction}) {
      const IntegerNetwork network = defaultNetwork({role, family, {true, true}});
      for (const int16_t weight : network.weights()) hash.add(weight);
    }
  }
  EXPECT_EQ(fmt::format("{:016x}", hash.value()), "8b0e7fdc8b978ad6");
}

}  // namespace
}  // namespace skewfield::testing
