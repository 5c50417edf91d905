#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "codec/container/container.hpp"
#include "codec/field/field_codec.hpp"
#include "core/file/files.hpp"
#include "cpu/backend.hpp"
#include "kinds/sdf/model/sdf_file.hpp"
#include "tests/support/files.hpp"
#include "tests/support/meshes.hpp"

namespace skewfield::testing {
namespace {

std::string frozen(const std::string& name) { return readFile(sourceFile("tests/frozen/" + name)); }

RC_GTEST_PROP(Skf, AQuantisedFieldComesBackExactly, (uint64_t seed)) {
  Random random(seed);
  const int dims = 2 + static_cast<int>(seed % 3);
  std::vector<Level> levels;
  for (int level = 0; level <= static_cast<int>(seed % 4); ++level) {
    std::vector<Vertex> vertices(1 + random.bits() % 200);
    for (Vertex& vertex : vertices) {
      for (int axis = 0; axis < dims; ++axis) vertex[axis] = static_cast<int>(random.bits() % (5U << level));
    }
    levels.push_back(Level::sparse(static_cast<float>(2 << level), 1 << random.bits() % 3, vertices));
  }
  Field field(seed % 2 == 0 ? Lattice::Grid : Lattice::Simplex, dims, levels, {});
  for (size_t group = 0; group < field.groups().size(); ++group) {
    for (float& value : field.values(group)) value = random.uniform(-1, 1) * std::pow(10.0F, random.uniform(-2, 3));
    field.quantise(group, random.uniform(0.01F, 1));
  }
  ByteWriter writer;
  putField(writer, field);
  ByteReader reader(writer.bytes());
  const Field decoded = getField(reader);
  RC_ASSERT(std::ranges::equal(decoded.values(0), field.values(0)));
  for (size_t level = 0; level < levels.size(); ++level) {
    const auto features = [&](const Field& from, const Vertex& vertex) {
      const size_t width = levels[level].features;
      return from.parameters().subspan(from.tableOffset(level) + from.levels()[level].finder()(keyOf(vertex)) * width,
                                       width);
    };
    for (const Vertex& vertex : levels[level].index->vertices()) {
      RC_ASSERT(std::ranges::equal(features(decoded, vertex), features(field, vertex)));
    }
  }
}

SdfFile decodeSdf(std::string_view bytes) { return decodeSdfFile(Container(bytes)); }

TEST(Skf, FrozenDistanceFieldsOfVersion1StillOpen) {
  for (const char* name : {"box_simplex_v1.skf", "box_grid_v1.skf"}) {
    const SdfFile file = decodeSdf(frozen(name));
    std::vector<Vec3d> points{{0.1, 1, 0.75}, {1.04, 1, 0.75}, {0.5, 2, 0.7}, {0.3, 0.4, 1.5}, {0.5, 1, -0.04}};
    std::vector<double> distances(points.size());
    Sdf(file.model, *cpu::makeBackend()).worldDistances(points, distances);
    for (size_t at = 0; at < points.size(); ++at) EXPECT_NEAR(distances[at], boxDistance(points[at]), 0.005) << name;
  }
}

TEST(Skf, AFileCutAtAnyLengthOrWithAnyByteFlippedIsRefused) {
  const std::string bytes = frozen("box_simplex_v1.skf");
  for (size_t at = 0; at < bytes.size(); ++at) {
    EXPECT_THROW(decodeSdf(std::string_view(bytes).substr(0, at)), Error) << "cut at " << at;
    std::string flipped = bytes;
    flipped[at] = static_cast<char>(flipped[at] ^ 1 << at % 8);
    EXPECT_THROW(decodeSdf(flipped), Error) << "flipped at " << at;
  }
}

TEST(Skf, AnUnknownChunkIsSkippedIfOptionalAndNamedIfRequired) {
  const std::string bytes = frozen("box_simplex_v1.skf"), payload = Container(bytes).readOnly(kFormat1SdfChunk);
  std::vector<Chunk> chunks{kFormat1SdfChunk.with(payload)};
  chunks.push_back({"NEWS", "raw ", 1, "later", false});
  EXPECT_NO_THROW(decodeSdf(writeContainer(chunks)));
  chunks.back().required = true;
  EXPECT_THAT([&] { decodeSdf(writeContainer(chunks)); }, failsWith("NEWS"));
  EXPECT_THAT([] { decodeSdf("v 0 0 0\nv 1 0 0\nv 0 1 0\n"); }, failsWith("not a .skf"));
}

TEST(Skf, AKnownTypeWithAnUnknownCodecAsksForAnUpgrade) {
  const std::string bytes = frozen("box_simplex_v1.skf"), payload = Container(bytes).readOnly(kFormat1SdfChunk);
  EXPECT_THAT([&] { decodeSdf(writeContainer({{kFormat1SdfChunk.type, "new9", 1, payload}})); }, failsWith("new9"));
}

TEST(Skf, AFieldOfALaterVersionAsksForAnUpgrade) {
  ByteReader reader("\x70");
  EXPECT_THAT([&] { getField(reader); }, failsWith("version 8"));
}

}  // namespace
}  // namespace skewfield::testing
