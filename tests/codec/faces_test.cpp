#include <gtest/gtest.h>

#include "codec/faces/face_codec.hpp"
#include "core/base/random.hpp"
#include "tests/support/meshes.hpp"

namespace skewfield {
namespace {

/// What the codec keeps: each face's corners in their turn, in no order of the faces.
std::vector<std::array<Vec3i, 3>> cornersOf(const FaceSet& set) {
  std::vector<std::array<Vec3i, 3>> faces;
  for (const auto& [a, b, c] : set.faces) {
    const Vec3i &p = set.vertices[a], &q = set.vertices[b], &r = set.vertices[c];
    faces.push_back(std::min({std::array{p, q, r}, std::array{q, r, p}, std::array{r, p, q}}));
  }
  std::ranges::sort(faces);
  return faces;
}

size_t expectFacesKept(const FaceSet& set) {
  ByteWriter writer;
  putFaceSet(writer, set);
  ByteReader reader(writer.bytes());
  EXPECT_EQ(cornersOf(getFaceSet(reader)), cornersOf(set));
  EXPECT_TRUE(reader.rest().empty());
  return writer.bytes().size();
}

TEST(FaceCodec, KeepsAnySoupOfTriangles) {
  Random random(1);
  for (size_t faces = 0; faces < 300; faces += 7) {
    FaceSet set;
    const int reach = faces % 2 == 0 ? 3 : kMaxFaceCoordinate;
    for (int vertex = 0; vertex < 24; ++vertex)
      set.vertices.push_back((random.direction() * 0.99F * static_cast<float>(reach)).as<int>());
    const auto any = [&] { return static_cast<uint32_t>(random.uniform() * 23.9F); };
    while (set.faces.size() < faces) {
      const Face face{any(), any(), any()};
      if (face[0] != face[1] && face[1] != face[2] && face[2] != face[0]) set.faces.push_back(face);
    }
    expectFacesKept(set);
  }
}

TEST(FaceCodec, TakesLittleOverAByteForEachFaceOfASmoothSurface) {
  const Mesh sphere = testing::sphereMesh(32767, 64);
  FaceSet set{{}, sphere.faces};
  for (const Vec3d& vertex : sphere.vertices) set.vertices.push_back(floorOf(vertex));
  EXPECT_LT(expectFacesKept(set), set.faces.size() * 5 / 4);
}

TEST(FaceCodec, RefusesACountPastTheLimit) {
  ByteWriter writer;
  writer.putVarint(kMaxStoredFaces + 1);
  ByteReader reader(writer.bytes());
  EXPECT_THROW(getFaceSet(reader), Error);
}

}  // namespace
}  // namespace skewfield
