#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "core/file/atomic_file.hpp"
#include "core/file/bytes.hpp"
#include "core/mesh/normals.hpp"
#include "core/view/picture.hpp"
#include "io/identity/file_identity.hpp"
#include "io/mesh/mesh_file.hpp"

namespace skewfield::io {
namespace {

/// Far from the origin, single precision is coarser than the mesh's detail.
bool needsDoubles(const Mesh& mesh) {
  const Box3d bounds = mesh.bounds();
  return largest(highest(bounds.high, -bounds.low)) > 16 * largest(bounds.size());
}

Vec3f inGamut(const Vec3f& colour) { return Box3f{{}, Vec3f::all(1)}.clamp(colour); }

std::string asObj(const Mesh& mesh) {
  std::string text = fmt::format("# {}\n", kWriterName);
  const bool doubles = needsDoubles(mesh);
  for (size_t at = 0; at < mesh.vertices.size(); ++at) {
    const Vec3d& v = mesh.vertices[at];
    const Vec3f single = v.as<float>(), colour = mesh.colours.empty() ? Vec3f{} : toSrgb(inGamut(mesh.colours[at]));
    text +=
        doubles ? fmt::format("v {} {} {}", v.x, v.y, v.z) : fmt::format("v {} {} {}", single.x, single.y, single.z);
    text += mesh.colours.empty() ? "\n" : fmt::format(" {:.3f} {:.3f} {:.3f}\n", colour.x, colour.y, colour.z);
  }
  for (const Face& face : mesh.faces) text += fmt::format("f {} {} {}\n", face[0] + 1, face[1] + 1, face[2] + 1);
  return text;
}

std::string asPly(const Mesh& mesh) {
  const bool doubles = needsDoubles(mesh);
  ByteWriter writer;
  writer.putBytes(fmt::format(
      "ply\nformat binary_little_endian 1.0\ncomment {4}\nelement vertex {0}\n"
      "property {1} x\nproperty {1} y\nproperty {1} z\n"
      "{3}element face {2}\nproperty list uchar int vertex_indices\nend_header\n",
      mesh.vertices.size(), doubles ? "double" : "float", mesh.faces.size(),
      mesh.colours.empty() ? "" : "property uchar red\nproperty uchar green\nproperty uchar blue\n", kWriterName));
  for (size_t at = 0; at < mesh.vertices.size(); ++at) {
    doubles ? writer.put(mesh.vertices[at]) : writer.put(mesh.vertices[at].as<float>());
    if (!mesh.colours.empty()) writer.put((toSrgb(inGamut(mesh.colours[at])) * 255 + Vec3f::all(0.5F)).as<uint8_t>());
  }
  for (const Face& face : mesh.faces) {
    writer.put(uint8_t{3});
    writer.put(face);
  }
  return writer.bytes();
}

std::string asStl(const Mesh& mesh) {
  const Box3d bounds = mesh.bounds();
  if (largest(highest(bounds.high, -bounds.low)) > 4096 * largest(bounds.size())) {
    throw Error("the mesh is too far from the origin for STL's single precision; write .obj, .ply or .glb");
  }
  ByteWriter writer;
  writer.putBytes(fmt::format("{:80}", kWriterName));
  writer.put(static_cast<uint32_t>(mesh.faces.size()));
  for (const Face& face : mesh.faces) {
    const Vec3d &a = mesh.vertices[face[0]], &b = mesh.vertices[face[1]], &c = mesh.vertices[face[2]];
    for (const Vec3d& vector : {normalised(cross(b - a, c - a)), a, b, c}) writer.put(vector.as<float>());
    writer.put(uint16_t{0});
  }
  return writer.bytes();
}

/// A mesh with colours is a capture, and is shaded smoothly. Any other may have creases, so it is left to be drawn
/// flat.
std::string asGlb(const Mesh& mesh) {
  using Json = nlohmann::ordered_json;
  // OpenGL's numbers, which glTF uses.
  constexpr int kFloat = 5126;
  constexpr int kUnsigned = 5125;
  constexpr int kVertexData = 34962;
  constexpr int kIndexData = 34963;
  // The node's translation carries what single precision could not.
  const Vec3d origin = needsDoubles(mesh) ? mesh.bounds().centre() : Vec3d{};
  ByteWriter data;
  Json accessors, views, primitive{{"material", 0}};
  const auto add = [&](const auto& items, bool indices) {
    const size_t start = data.bytes().size();
    for (const auto& item : items) data.put(item);
    accessors.push_back({{"bufferView", views.size()},
                         {"componentType", indices ? kUnsigned : kFloat},
                         {"type", indices ? "SCALAR" : "VEC3"},
                         {"count", items.size() * (indices ? 3 : 1)}});
    views.push_back({{"buffer", 0},
                     {"byteOffset", start},
                     {"byteLength", data.bytes().size() - start},
                     {"target", indices ? kIndexData : kVertexData}});
    return views.size() - 1;
  };
  std::vector<Vec3f> places, colours(mesh.colours.size());
  Box3f bounds;
  for (const Vec3d& vertex : mesh.vertices) bounds.include(places.emplace_back((vertex - origin).as<float>()));
  const auto list = [](const auto& vector) { return Json::array({vector.x, vector.y, vector.z}); };
  primitive["attributes"]["POSITION"] = add(places, false);
  accessors[0].update({{"min", list(bounds.low)}, {"max", list(bounds.high)}});
  primitive["indices"] = add(mesh.faces, true);
  if (!colours.empty()) {
    std::ranges::transform(mesh.colours, colours.begin(), inGamut);
    primitive["attributes"]["COLOR_0"] = add(colours, false);
    primitive["attributes"]["NORMAL"] = add(vertexNormalsOf(mesh), false);
  }
  const auto one = [](Json item) { return Json::array({std::move(item)}); };
  // glTF's default material is a metal.
  std::string description = Json{
      {"asset", {{"version", "2.0"}, {"generator", kWriterName}}},
      {"scene", 0},
      {"scenes", one({{"nodes", one(0)}})},
      {"nodes", one({{"mesh", 0}, {"translation", list(origin)}})},
      {"meshes", one({{"primitives", one(primitive)}})},
      {"materials",
       one({{"name", "matte"}, {"pbrMetallicRoughness", {{"metallicFactor", 0}, {"roughnessFactor", 1}}}})},
      {"accessors", accessors},
      {"buffers", one({{"byteLength", data.bytes().size()}})},
      {"bufferViews", views}}.dump();
  description.resize((description.size() + 3) / 4 * 4, ' ');

  ByteWriter writer;
  writer.putBytes("glTF");
  writer.put(uint32_t{2});
  writer.put(static_cast<uint32_t>(28 + description.size() + data.bytes().size()));
  writer.put(static_cast<uint32_t>(description.size()));
  writer.putBytes("JSON");
  writer.putBytes(description);
  writer.put(static_cast<uint32_t>(data.bytes().size()));
  writer.putBytes({"BIN\0", 4});
  writer.putBytes(data.bytes());
  return writer.bytes();
}

using MeshWriter = std::string (*)(const Mesh&);

MeshWriter writerFor(const Path& path) {
  const std::string extension = extensionOf(path);
  return extension == ".obj"   ? asObj
         : extension == ".ply" ? asPly
         : extension == ".stl" ? asStl
         : extension == ".glb" ? asGlb
                               : nullptr;
}

}  // namespace

bool isWritableMesh(const Path& path) { return writerFor(path) != nullptr; }

void writeMesh(const Path& path, const Mesh& mesh) {
  if (!isWritableMesh(path)) throw FileError(path, "a mesh can be written as .obj, .ply, .stl or .glb");
  aboutFile(path, [&] { writeFile(path, writerFor(path)(mesh)); });
}

}  // namespace skewfield::io
