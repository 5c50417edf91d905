#include "io/mesh/mesh_formats.hpp"
#include "core/file/atomic_file.hpp"
#include "io/mesh/meshopt_vertices.hpp"

#include "io/mesh/mesh_file.hpp"
#include "tests/support/files.hpp"
#include "tests/support/meshes.hpp"

namespace skewfield::testing {
namespace {

using namespace io;

std::string vertexLines(const char* prefix) {
  std::string text;
  for (const Vec3d& v : boxMesh().vertices) text += fmt::format("{}{} {} {}\n", prefix, v.x, v.y, v.z);
  return text;
}

/// `pattern` takes the four corners, each plus `base`.
std::string quadLines(const char* pattern, int base) {
  std::string text;
  for (const auto& quad : kBoxQuads) {
    const auto at = [&](int corner) { return static_cast<int>(quad[corner]) + base; };
    text += fmt::format(fmt::runtime(pattern), at(0), at(1), at(2), at(3));
  }
  return text;
}

std::string boxObj() { return vertexLines("v ") + quadLines("f {} {} {} {}\n", 1); }

void expectBox(const Mesh& mesh, const Box3d& box = kBox) {
  EXPECT_EQ(mesh.faces.size(), 12U);
  EXPECT_LT(length(mesh.bounds().low - box.low) + length(mesh.bounds().high - box.high), 1e-6);
  EXPECT_NEAR(volumeOf(mesh), box.size().x * box.size().y * box.size().z, 1e-5);
}

Mesh readMesh(const Path& path) { return std::get<Mesh>(readMeshOrPoints(path)); }
Mesh plyMesh(std::string_view bytes) { return std::get<Mesh>(parsePly(bytes)); }

TEST(MeshFormats, ObjInTheWaysThatPeopleSaveIt) {
  expectBox(parseObj(boxObj()));
  expectBox(parseObj(vertexLines("v ") + quadLines("f {} {} {} {}\n", -8)));
  expectBox(parseObj("mtllib gone.mtl\n# note\no box\n" + vertexLines("v\t") + "vt 0 0\nvn 0 0 1\nusemtl x\n" +
                     quadLines("f {}/1/1 {}//1 {}/1 {}\n", 1)));
  std::string windows = "\xef\xbb\xbf", utf16 = "\xff\xfe";
  for (const char letter : boxObj()) {
    windows += letter == '\n' ? "\r\n" : std::string(1, letter);
    utf16 += {letter, '\0'};
  }
  expectBox(parseObj(windows));
  expectBox(parseObj(utf16));
}

TEST(MeshFormats, AConcavePolygonKeepsItsOutline) {
  const Mesh mesh = parseObj("v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6\n");
  double area = 0;
  for (const auto& [a, b, c] : mesh.faces)
    area += length(cross(mesh.vertices[b] - mesh.vertices[a], mesh.vertices[c] - mesh.vertices[a])) / 2;
  EXPECT_DOUBLE_EQ(area, 3);
}

TEST(MeshFormats, OffAndAsciiPly) {
  expectBox(parseOff("OFF\n8 6 0\n" + vertexLines("") + quadLines("4 {} {} {} {}\n", 0)));
  const std::string header =
      "ply\nformat ascii 1.0\nelement vertex 8\nproperty double x\nproperty double y\nproperty double z\n";
  expectBox(plyMesh(header + "element face 6\nproperty list uchar int vertex_index\nend_header\n" + vertexLines("") +
                    quadLines("4 {} {} {} {}\n", 0)));
  expectBox(plyMesh(header + "element tristrips 1\nproperty list int int vertex_indices\nend_header\n" +
                    vertexLines("") + "30 " + quadLines("{0} {1} {3} {2} -1 ", 0)));
}

TEST(MeshFormats, WhatIsWrittenReadsBack) {
  const Scratch scratch;
  const Box3d far{{412345.678, 5812345.678, 120}, {412346.678, 5812347.678, 121.5}};
  for (const std::string name : {"a.obj", "a.PLY", "a.glb", "a.stl"}) {
    SCOPED_TRACE(name);
    writeMesh(scratch / name, boxMesh());
    expectBox(readMesh(scratch / name));
    if (name == "a.stl") continue;
    writeMesh(scratch / name, boxMesh(far));
    expectBox(readMesh(scratch / name), far);
  }
  EXPECT_THAT([&] { writeMesh(scratch / "a.stl", boxMesh(far)); }, failsWith("single precision"));
}

TEST(MeshFormats, ABinaryStlMayStartWithSolidButMayNotBeCut) {
  const Scratch scratch;
  writeMesh(scratch / "a.stl", boxMesh());
  const std::string bytes = readFile(scratch / "a.stl").replace(0, 6, "solid ");
  expectBox(parseStl(bytes));
  EXPECT_THAT([&] { parseStl(bytes.substr(0, bytes.size() - 30)); }, failsWith("cut short"));
}

TEST(MeshFormats, RefusalsNameTheFileAndTheCause) {
  const Scratch scratch;
  const std::pair<std::string, std::string> cases[] = {
      {"", "the file is empty"},
      {vertexLines("v "), "it has points but no faces"},
      {vertexLines("v ") + "f 1 2 9\n", "a face names a vertex that does not exist"},
      {"v 0 0 nan\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", "finite"},
      {"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"},
      {"ply\nformat binary_little_endian 1.0\nelement vertex 900000000\nproperty float x\nproperty float y\nproperty "
       "float z\nend_header\n",
       "bad.obj"}};
  for (const auto& [text, cause] : cases) {
    writeFile(scratch / "bad.obj", text);
    EXPECT_THAT([&] { readMesh(scratch / "bad.obj"); }, ::testing::AllOf(failsWith("bad.obj: "), failsWith(cause)));
  }
}

TEST(MeshFormats, FbxComesInMetres) {
  expectBox(readMesh(sourceFile("tests/fuzz/seeds/box.fbx")), {kBox.low / 100, kBox.high / 100});
}

TEST(MeshFormats, PublicMeshesThatAssimpMisreads) {
  SKIP_WITHOUT_PUBLIC_DATA();
  for (const char* name : {"igea.ply", "bunny_meshopt.glb"}) {
    const Mesh mesh = readMesh(publicData() / "meshes" / name);
    const Vec3d size = mesh.bounds().size();
    EXPECT_GT(mesh.faces.size(), 1.9 * mesh.vertices.size()) << name;
    EXPECT_GT(std::abs(volumeOf(mesh)), 0.2 * size.x * size.y * size.z) << name;
  }
}

// meshoptimizer 1.0.1 wrote the seeds from these words. Between them they have every mode and width.
TEST(MeshFormats, VersionOneOfMeshoptsVertexCodecIsRead) {
  ByteWriter expected;
  for (uint32_t at = 0; at < 300; ++at) {
    const uint32_t hash = at * 2654435761U;
    expected.put(std::array{at % 3 * 0x01020304U + at / 100, at * 37 % 65536 | (60000 - at * 201) % 65536 << 16,
                            hash >> 27 << 5 | 0x40000000, hash >> 24 | (at % 17 == 0 ? 256 : 0) | at * at % 7 << 16});
  }
  for (const int level : {0, 2, 3}) {
    const std::string stream = readFile(sourceFile(fmt::format("tests/fuzz/seeds/level{}.meshopt", level)));
    EXPECT_EQ(decodeMeshoptVertices1(stream, 300, 16), expected.bytes()) << level;
  }
}

}  // namespace
}  // namespace skewfield::testing
