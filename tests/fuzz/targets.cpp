#include "tests/fuzz/targets.hpp"

#include <cstdlib>
#include <deque>

#include "codec/bricks/linear_bricks.hpp"
#include "codec/container/container.hpp"
#include "codec/container/provenance.hpp"
#include "codec/entropy/compression.hpp"
#include "codec/field/field_codec.hpp"
#include "codec/format1/grid_codec.hpp"
#include "codec/format1/track_set.hpp"
#include "core/file/atomic_file.hpp"
#include "core/file/bytes.hpp"
#include "cpu/backend.hpp"
#include "io/camera/camera_file.hpp"
#include "io/image/formats/exif.hpp"
#include "io/image/image_file.hpp"
#include "io/mesh/mesh_formats.hpp"
#include "io/mesh/meshopt_vertices.hpp"
#include "io/nanovdb/nanovdb_reader.hpp"
#include "io/points/point_file.hpp"
#include "io/text/frame_pattern.hpp"
#include "io/vdb/volume_io.hpp"
#include "kinds/function/model/function_file.hpp"
#include "kinds/image/model/format1_tile.hpp"
#include "kinds/image/model/image_field.hpp"
#include "kinds/image/model/image_file.hpp"
#include "kinds/image/model/tile_codec.hpp"
#include "kinds/radiance/fit/checkpoint.hpp"
#include "kinds/radiance/jobs/sights.hpp"
#include "kinds/radiance/model/radiance_file.hpp"
#include "kinds/sdf/model/sdf_file.hpp"
#include "kinds/sequence/jobs/sequence_score.hpp"
#include "kinds/sequence/model/sequence_file.hpp"
#include "kinds/volume/model/density_sampler.hpp"
#include "kinds/volume/model/neural_density.hpp"
#include "kinds/volume/model/spline_density.hpp"
#include "kinds/volume/model/volume_file.hpp"

namespace skewfield::testing {
namespace {

using Bytes = std::string_view;
constexpr size_t kFewBlocks = 200;

void parseGltfAlone(Bytes bytes) {
  io::parseGltf(bytes, [](const std::string&) { return std::string(256, '\1'); });
}

void parseSlicerSettings(Bytes bytes) {
  io::SlicerSettings settings;
  io::addSlicerSettings(bytes, settings);
  for (const auto& [id, parts] : settings)
    std::ignore = std::max(parts.roleOfTriangle(5), parts.roleOfComponent(1, id, {}));
}

/// Bytes on the disk, for a reader that takes a path. Meanwhile no other program can be found, so no format is left to
/// one.
class SavedBytes {
 public:
  SavedBytes(const char* name, Bytes bytes) : file_(std::filesystem::temp_directory_path() / name) {
    file_.write(bytes);
    setenv("PATH", "/nonexistent", 1);
  }
  ~SavedBytes() { setenv("PATH", programs_.c_str(), 1); }
  SavedBytes(const SavedBytes&) = delete;
  SavedBytes& operator=(const SavedBytes&) = delete;

  const Path& path() const { return file_.temporaryPath(); }

 private:
  AtomicFile file_;
  const char* const given_ = std::getenv("PATH");
  std::string programs_ = given_ != nullptr ? given_ : "";
};

void readVdb(Bytes bytes) { io::openVolume(SavedBytes("grids.vdb", bytes).path()).read(); }

/// It goes through whatever chunks can be found, as a bake of a damaged file does.
void salvageChunks(Bytes bytes) {
  const Container file(bytes);
  file.readMended(0, kSequenceChunk);
  for (size_t index = 1; index < file.size(); ++index) {
    if (file.is(index, kFramesChunk)) file.read(index, kFramesChunk);
  }
  file.checkAll();
}

void readPixels(Bytes bytes) {
  constexpr size_t kFewNumbers = 1 << 20;
  // With this name, what has no known signature is tried as a TGA.
  const SavedBytes saved("picture.tga", bytes);
  io::ImageReader reader(saved.path());
  if (reader.format().rowNumbers() * reader.format().height < kFewNumbers) reader.read(reader.format().height);
}

void findExif(Bytes bytes) {
  if (io::parseExif(bytes).focalLength == 0) throw Error("it gives no focal length");
}

void parseDirectory(Bytes bytes) {
  decodeVolumeFile(Container(writeContainer({kVolumeChunk.with(compressed(bytes))})));
}

void parseVoxels(Bytes bytes) {
  voxelsOfFormat1(decodeVoxels({{}, Value(sizeof(float), '\0')}, bytes, kFewBlocks), *cpu::makeBackend());
}

/// A block, then the rest.
std::pair<Bytes, Bytes> twoParts(Bytes bytes) {
  ByteReader reader(bytes);
  const Bytes first = reader.getBlock();
  return {first, reader.rest()};
}

void parseImage(Bytes bytes) {
  const auto [head, tile] = twoParts(bytes);
  const ImageHeader header = decodeImageHeader(head);
  const int width = std::min(header.format.width, 128), height = std::min(header.format.height, 128);
  pixelsOfFormat1(header, decodeFormat1Tile(tile, header.format, width, height), width, height, *cpu::makeBackend());
}

/// Two frames, with their directory not compressed.
void parseFrames(Bytes bytes) {
  const auto [directory, tracks] = twoParts(bytes);
  ByteWriter payload;
  payload.putBlock(compressed(directory));
  TrackSet chunk(payload.bytes() + std::string(tracks), 2, kFewBlocks);
  for (size_t frame = 0; frame < 2; ++frame) {
    for (size_t grid = 0; grid < chunk.frames()[frame].grids.size(); ++grid)
      voxelsOfFormat1(chunk.read(frame, grid), *cpu::makeBackend());
  }
}

void parseTile(Bytes bytes) {
  const auto [head, tile] = twoParts(bytes);
  const ImageHeader header = decodeImageHeader(head);
  decodeTile(tile, header, std::min(header.format.width, 128), std::min(header.format.height, 128));
}

/// The grids of one set, each as a block for its head and one for its first brick.
template <int Components>
void parseBricks(Bytes bytes) {
  struct Grid {
    BrickHead head;
    BrickSymbols symbols;
  };
  std::deque<Grid> grids;
  const auto earlier = [&](size_t distance) -> const BrickHead& {
    if (distance > grids.size()) throw Error("no such grid");
    return grids[grids.size() - distance].head;
  };
  for (ByteReader reader(bytes); !reader.rest().empty() && grids.size() < 4;) {
    BrickHead head = decodeBrickHead(
        reader.getBlock(), {{.components = Components}, Value(Components * sizeof(float), '\0')}, earlier, kFewBlocks);
    const auto guide = [&](size_t distance) {
      return distance == 0 ? GuideBrick{} : GuideBrick{&earlier(distance), &grids[grids.size() - distance].symbols};
    };
    if (head.bricks.empty()) return;
    GuideBricks guides{guide(head.links.guide), guide(head.links.previous)};
    for (GuideBrick& other : guides) {
      if (other.head != nullptr && other.head->bricks[0].key != head.bricks[0].key) other.symbols = nullptr;
    }
    DecodedBrick brick = head.isLinear()
                             ? decodeLinearBrick(head, head.bricks[0].key, reader.getBlock(), guides[0], true)
                             : decodeBrick(head, head.bricks[0].key, reader.getBlock(), guides, true);
    grids.push_back({std::move(head), std::move(brick.symbols)});
  }
}

/// Two frames, with their directory neither compressed nor checked.
void parseBrickFrames(Bytes bytes) {
  const auto [directory, grids] = twoParts(bytes);
  decodeFrames(Payload(checkedHead(compressed(directory)) + std::string(grids)), 2, kFewBlocks);
}

void parseFaces(Bytes bytes) {
  const SdfModel model = decodeSdfFile(Container(writeContainer({kFacesChunk.with(bytes)}))).model;
  const FaceSolid solid(*model.faces(), model.frame, model.enclosed);
  solid.nearestTo({0.4, 0.3, 0.2});
  solid.firstHit({0.1, 0.1, 0}, {0, 0, 1});
}

void parseImageField(Bytes bytes) {
  const auto [head, payload] = twoParts(bytes);
  const ImageField image = decodeImageField(payload, decodeImageHeader(head).format);
  std::vector<float> pixel(image.mapping.channels.size());
  image.mapping.read(
      *cpu::makeBackend()->evaluator(image.field),
      [](size_t) {
        return PixelPlace{3, 2};
      },
      pixel);
  image.mapping.round(pixel);
}

void queryDensity(const std::shared_ptr<const PlacedDensity>& density) {
  const auto backend = cpu::makeBackend();
  const DensitySampler sampler({{1, density}}, *backend);
  const Vec3d middle = density->lattice().centre.as<double>();
  double value = 0;
  sampler.sample({&middle, 1}, {&value, 1}, {});
  std::array<float, 8> bounds{};
  sampler.densityBounds(Vec3i::all(2), bounds);
}

void parseDensity(Bytes bytes) {
  queryDensity(std::make_shared<SplineDensity>(decodeDensityField(bytes), Placement()));
}

void parseNeuralDensity(Bytes bytes) {
  NeuralField density = decodeNeuralField(bytes);
  if (density.field) queryDensity(std::make_shared<NeuralDensity>(std::move(density), Placement()));
}

/// A pattern, a newline, and a name.
void parsePattern(Bytes bytes) {
  const std::string name(bytes.substr(bytes.find('\n') + 1));
  if (const auto pattern = io::FramePattern::parse(bytes.substr(0, bytes.find('\n')))) {
    pattern->path(pattern->frameOf(name).value_or(0));
    pattern->subFrameOf(name);
  }
  io::patternOf({name});
}

}  // namespace

const std::vector<FuzzTarget>& fuzzTargets() {
  static const std::vector<FuzzTarget> targets{
      {"obj", ".obj", [](Bytes bytes) { io::parseObj(bytes); }},
      {"ply", ".ply", [](Bytes bytes) { io::parsePly(bytes); }},
      {"stl", ".stl", [](Bytes bytes) { io::parseStl(bytes); }},
      {"off", ".off", [](Bytes bytes) { io::parseOff(bytes); }},
      {"gltf", ".glb", parseGltfAlone},
      {"3mf", ".model",
       [](Bytes bytes) { io::parse3mfModel("root", [&](const std::string&) { return std::string(bytes); }); }},
      {"slicer", ".config", parseSlicerSettings},
      {"meshopt", ".meshopt", [](Bytes bytes) { io::decodeMeshoptVertices1(bytes, 300, 16); }},
      {"collada", ".dae", [](Bytes bytes) { io::checkCollada(bytes); }},
      {"pixels", ".pixels", readPixels},
      {"exif", ".exif", findExif},
      {"3mf-archive", ".3mf", [](Bytes bytes) { io::parse3mf(bytes); }},
      {"npy", ".npy", [](Bytes bytes) { io::parseNpy(bytes); }},
      {"xyz", ".xyz", [](Bytes bytes) { io::parseXyz(bytes); }},
      {"csv", ".csv", [](Bytes bytes) { io::parseCsv(bytes); }},
      {"rays", ".rays", [](Bytes bytes) { io::parseCsv(bytes, io::Rows::rays()); }},
      {"table", ".csv", [](Bytes bytes) { io::parseCsv(bytes, io::Rows::whole()); }},
      {"array", ".npy", [](Bytes bytes) { io::parseNpy(bytes, io::Rows::whole()); }},
      {"cameras", ".json",
       [](Bytes bytes) { io::parseTransforms(bytes, [](const Path&) { return std::pair(8, 8); }); }},
      {"colmap-text", ".colmaptext", [](Bytes bytes) { std::apply(io::parseColmapText, twoParts(bytes)); }},
      {"colmap-binary", ".colmapbinary", [](Bytes bytes) { std::apply(io::parseColmapBinary, twoParts(bytes)); }},
      {"container", ".skf", [](Bytes bytes) { Container(bytes).readOnly(kFormat1SdfChunk); }},
      {"salvage", ".archive", salvageChunks},
      {"nanovdb", ".nvdb", [](Bytes bytes) { io::parseNanoVdb(bytes); }},
      {"vdb", ".vdb", readVdb},
      // Checksums would stop nearly every mutation, so these take the contents of a chunk.
      {"directory", ".directory", parseDirectory},
      {"voxels", ".voxels", parseVoxels},
      {"sdf", ".sdf", [](Bytes bytes) { decodeSdfFile(Container(writeContainer({kFormat1SdfChunk.with(bytes)}))); }},
      {"distances", ".distances",
       [](Bytes bytes) { decodeSdfFile(Container(writeContainer({kSdfChunk.with(bytes)}))); }},
      {"faces", ".faces", parseFaces},
      {"radiance", ".radiance", [](Bytes bytes) { decodeFormat1Radiance(bytes); }},
      {"shaded", ".shaded", [](Bytes bytes) { decodeRadiance(bytes); }},
      {"checkpoint", ".checkpoint", [](Bytes bytes) { decodeCheckpoint(bytes, kFormat1CheckpointChunk.version); }},
      {"shaded-checkpoint", ".shadedcheckpoint",
       [](Bytes bytes) { decodeCheckpoint(bytes, kFormat2CheckpointChunk.version); }},
      {"raw-checkpoint", ".rawcheckpoint", [](Bytes bytes) { decodeCheckpoint(bytes, kCheckpointChunk.version); }},
      {"sights", ".sights",
       [](Bytes bytes) {
         decodeSights(bytes, {{{}, Vec3d::all(1)}});
       }},
      {"field", ".field",
       [](Bytes bytes) {
         ByteReader reader(bytes);
         getField(reader);
       }},
      {"image", ".image", parseImage},
      {"frames", ".frames", parseFrames},
      {"image-tags", ".imagetags", [](Bytes bytes) { decodeImageHeader(bytes, true); }},
      {"tile", ".tile", parseTile},
      {"bricks", ".bricks", parseBricks<1>},
      {"vector-bricks", ".vectorbricks", parseBricks<3>},
      {"frame-map", ".framemap", [](Bytes bytes) { decodeFrameMap(bytes); }},
      {"brick-frames", ".brickframes", parseBrickFrames},
      {"density", ".density", parseDensity},
      {"neural-density", ".neuraldensity", parseNeuralDensity},
      {"image-field", ".imagefield", parseImageField},
      {"function", ".function", [](Bytes bytes) { decodeFunction(bytes); }},
      {"warped-function", ".warpedfunction", [](Bytes bytes) { decodeFunction(bytes, true); }},
      {"exact-pixels", ".exact", [](Bytes bytes) { decodeExactPixels(bytes, 3, 24, 16); }},
      {"part", ".part", [](Bytes bytes) { decodePartHeader(bytes); }},
      {"scores", ".scores", [](Bytes bytes) { withWorstFrames(decodeChunkScores(bytes).frames); }},
      {"provenance", ".provenance", [](Bytes bytes) { decodeProvenance(bytes); }},
      {"pattern", ".pattern", parsePattern},
  };
  return targets;
}

}  // namespace skewfield::testing
