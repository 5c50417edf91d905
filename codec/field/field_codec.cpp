#include "codec/field/field_codec.hpp"

#include <algorithm>
#include <cmath>

#include "codec/field/hashed_codec.hpp"
#include "codec/field/level_codec.hpp"
#include "codec/field/steps.hpp"
#include "core/base/parallel_sort.hpp"

namespace skewfield {
namespace {

/// The stream opens with this times its version less one, plus its lattice.
constexpr uint64_t kTagsPerVersion = 16;
constexpr size_t kMaxFieldVertices = size_t{1} << 24;
constexpr size_t kMaxDepth = 24;                ///< Of an octree; a float coordinate has no more bits.
constexpr size_t kMaxWeight = size_t{1} << 20;  ///< Keeps the sums of coarser levels within 64 bits.
constexpr float kWeightOfFinestStep = 16;
/// Version 2 cuts large levels into regions, for about 1% more bytes. A field with fewer vertices opens in a quarter of
/// a second without.
constexpr size_t kFewestVerticesCut = 65536;
constexpr size_t kMostRegionStreams = 4096;

CodedLevel codedLevel(const Field& field, size_t index) {
  const Level& level = field.levels()[index];
  if (!level.index) throw Error("only sparse levels can be stored");
  const float finestStep = std::ranges::min(field.levels(), {}, &Level::step).step;
  CodedLevel coded{.features = level.features,
                   .weight = std::lround(std::min<float>(kMaxWeight, kWeightOfFinestStep * level.step / finestStep))};
  std::vector<Vertex> vertices = level.index->vertices();
  parallelSort(vertices, comesBefore);
  const SlotFinder finder = level.finder();
  for (const Vertex& vertex : vertices) {
    const auto values = field.values(index + 1).subspan(size_t{finder(keyOf(vertex))} * level.features, level.features);
    if (std::ranges::all_of(values, [&](float value) { return wholeSteps(value, level.step) == 0; })) continue;
    if (std::ranges::min(vertex) < 0) throw Error("a vertex lies outside its level");
    coded.vertices.push_back(vertex);
    for (const float value : values) coded.values.push_back(wholeSteps(value, level.step));
    coded.depth =
        std::max(coded.depth, static_cast<int>(std::bit_width(static_cast<uint32_t>(std::ranges::max(vertex)))));
  }
  coded.count = coded.vertices.size();
  return coded;
}

void codeNetwork(BitCoder& coder, Field& field) {
  IntegerMixer<1> mixer;
  for (float& value : field.values(0)) {
    value = static_cast<float>(mixer.code(coder, wholeSteps(value, field.step(0)), {0})) * field.step(0);
  }
}

/// The first `sparse` of its levels are described, and all are coded.
void putOctreeField(ByteWriter& writer, const Field& field, size_t sparse) {
  const Network& network = field.network();
  std::vector<CodedLevel> levels(sparse);
  parallelFor(sparse, [&](size_t index) { levels[index] = codedLevel(field, index); });
  size_t vertices = 0;
  for (const CodedLevel& level : levels) vertices += level.count;
  const bool isCut = vertices >= kFewestVerticesCut;
  writer.putVarint((isCut ? kTagsPerVersion : 0) + static_cast<uint64_t>(field.lattice()));
  for (const int number :
       {field.dims(), network.width, network.hiddenLayers, network.outputs, static_cast<int>(sparse)}) {
    writer.putVarint(number);
  }
  writer.put(network.step);
  BitCoder coder = BitCoder::encoder();
  std::deque<std::string> regions;
  LevelCodec codec(coder, field.dims(), isCut ? &regions : nullptr);
  for (size_t index = 0; index < sparse; ++index) {
    CodedLevel& coded = levels[index];
    writer.put(field.levels()[index].scale);
    writer.put(field.levels()[index].step);
    writer.putVarint(coded.features);
    writer.putVarint(coded.depth);
    writer.putVarint(coded.weight);
    writer.putVarint(coded.count);
    codec.code(coded);
  }
  Field copy = field;
  if (sparse < field.levels().size()) codeHashedTables(coder, copy);
  codeNetwork(coder, copy);
  writer.putBlock(coder.finish());
  if (isCut) writer.putVarint(regions.size());
  for (const std::string& region : regions) writer.putBlock(region);
}

template <bool IsCut>
Field getOctreeField(ByteReader& reader, Lattice lattice, const Field* donor, std::span<const Level> hashed) {
  const auto getSmall = [&](size_t limit, const char* what) { return static_cast<int>(reader.getCount(limit, what)); };

  const int dims = getSmall(kMaxSparseDims, "dimensions");
  Network network{getSmall(kMaxWidth, "units in a layer"), getSmall(kMaxHiddenLayers, "hidden layers"),
                  getSmall(kMaxOutputs, "outputs")};
  std::vector<Level> levels(reader.getCount(kMaxLevels, "levels"));
  std::vector<CodedLevel> coded(levels.size());
  network.step = getPositive(reader, kLargestStep);
  size_t verticesLeft = kMaxFieldVertices;
  for (size_t index = 0; index < levels.size(); ++index) {
    Level& level = levels[index] = {
        .scale = getPositive(reader, kLargestScale), .tableBits = 4, .step = getPositive(reader, kLargestStep)};
    coded[index].features = level.features = getSmall(kMaxFeatures, "features");
    coded[index].depth = std::max(1, getSmall(kMaxDepth, "octree levels"));
    coded[index].weight = std::max(1, getSmall(kMaxWeight, "as a level's weight"));
    verticesLeft -= coded[index].count = reader.getCount(verticesLeft, "vertices");
  }
  levels.insert(levels.end(), hashed.begin(), hashed.end());
  // With small stand-in tables, this checks the description before the slow part.
  const Field outline(lattice, dims, levels, network);

  BitCoder coder = BitCoder::decoder(reader.getBlock());
  std::deque<std::string> regions(IsCut ? reader.getCount(kMostRegionStreams, "regions") : 0);
  for (std::string& region : regions) region = reader.getBlock();
  LevelCodec codec(coder, dims, IsCut ? &regions : nullptr);
  for (CodedLevel& level : coded) codec.code(level);
  parallelFor(coded.size(), [&](size_t index) {
    levels[index].index =
        std::make_shared<SparseIndex>(coded[index].count > 0 ? coded[index].vertices : std::vector<Vertex>(1));
  });
  Field field(lattice, dims, levels, network);
  parallelFor(coded.size(), [&](size_t index) {
    const SlotFinder finder = levels[index].finder();
    const int32_t* steps = coded[index].values.data();
    for (const Vertex& vertex : coded[index].vertices) {
      for (float& value : field.values(index + 1).subspan(size_t{finder(keyOf(vertex))} * levels[index].features,
                                                          levels[index].features)) {
        value = static_cast<float>(*steps++) * levels[index].step;
      }
    }
  });
  if (!hashed.empty()) codeHashedTables(coder, field);
  if (donor == nullptr) {
    codeNetwork(coder, field);
  } else if (donor->values(0).size() == field.values(0).size()) {
    std::ranges::copy(donor->values(0), field.values(0).begin());
  } else {
    throw Error("the file is damaged: a field does not suit the network that it shares");
  }
  return field;
}

/// One for each version of the stream, from 1.
constexpr Field (*kFieldDecoders[])(ByteReader&, Lattice, const Field*, std::span<const Level>) = {
    getOctreeField<false>, getOctreeField<true>};

Field getFieldWith(ByteReader& reader, const Field* donor, std::span<const Level> hashed) {
  const uint64_t tag = reader.getVarint(), version = tag / kTagsPerVersion + 1, lattice = tag % kTagsPerVersion;
  if (version > std::size(kFieldDecoders))
    throw Error("it has a field of version {}, which this Skewfield does not know; upgrade Skewfield", version);
  if (lattice > static_cast<uint64_t>(Lattice::Grid)) throw Error("the file is damaged: a field has no known lattice");
  return kFieldDecoders[version - 1](reader, static_cast<Lattice>(lattice), donor, hashed);
}

}  // namespace

void putField(ByteWriter& writer, const Field& field) { putOctreeField(writer, field, field.levels().size()); }

std::string encodeField(const Field& field) {
  ByteWriter writer;
  putField(writer, field);
  return writer.bytes();
}

Field getField(ByteReader& reader, const Field* donor) { return getFieldWith(reader, donor, {}); }

void putMixedField(ByteWriter& writer, const Field& field) {
  const std::span levels(field.levels());
  const size_t sparse = std::ranges::count_if(levels, [](const Level& level) { return level.index != nullptr; });
  writer.putVarint(levels.size() - sparse);
  for (const Level& level : levels.subspan(sparse)) putHashedLevel(writer, level);
  putOctreeField(writer, field, sparse);
}

Field getMixedField(ByteReader& reader) {
  std::vector<Level> hashed(reader.getCount(kMaxLevels, "levels"));
  size_t parameters = 0;
  for (Level& level : hashed) level = getHashedLevel(reader, parameters);
  return getFieldWith(reader, nullptr, hashed);
}

}  // namespace skewfield
