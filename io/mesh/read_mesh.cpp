#include <algorithm>

#include "io/mesh/mesh_file.hpp"
#include "io/mesh/mesh_formats.hpp"

namespace skewfield::io {

bool isReadableMesh(const Path& path) {
  constexpr std::string_view kExtensions[] = {".obj", ".ply", ".stl", ".off", ".gltf", ".glb", ".fbx", ".dae", ".3mf"};
  return std::ranges::count(kExtensions, extensionOf(path)) > 0;
}

Mesh readMesh(const Path& path, const Monitor& monitor) {
  const auto noted = [&](NotedMesh read) {
    monitor.note(read.note);
    return std::move(read.mesh);
  };
  return aboutFile(path, [&] {
    if (!isReadableMesh(path)) {
      requireContent(path);
      throw Error("its name does not end in a mesh format's extension ({})", kReadableMeshes);
    }
    const std::string bytes = readFile(path), extension = extensionOf(path);
    // A file with a signature is what that says, whatever it is called.
    if (bytes.starts_with("ply\n") || bytes.starts_with("ply\r")) return parsePly(bytes);
    if (bytes.starts_with("glTF") || extension == ".gltf" || extension == ".glb") {
      return parseGltf(bytes, [&](const std::string& name) { return readFile(path.parent_path() / name); });
    }
    if (bytes.starts_with("Kaydara FBX") || extension == ".fbx") return noted(parseFbx(bytes));
    if (extension == ".dae") return noted(parseCollada(bytes));
    if (extension == ".3mf") return noted(parse3mf(bytes));
    if (extension == ".ply") return parsePly(bytes);
    if (extension == ".stl") return parseStl(bytes);
    return extension == ".off" ? parseOff(bytes) : parseObj(bytes);
  });
}

}  // namespace skewfield::io
