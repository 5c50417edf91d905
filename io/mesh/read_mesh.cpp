#include <algorithm>

#include "core/base/letters.hpp"
#include "io/mesh/mesh_file.hpp"
#include "io/mesh/mesh_formats.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

/// A downloaded glTF must not get at other files by naming them, or through a link that came with it.
Path fileBeside(const Path& gltf, const std::string& name) {
  namespace fs = std::filesystem;
  const Path named = gltf.parent_path() / name;
  std::error_code error;
  const Path folder = fs::weakly_canonical(fs::absolute(gltf).parent_path(), error),
             file = fs::weakly_canonical(fs::absolute(named), error);
  if (error || folder.empty() || name.find('\0') != std::string::npos ||
      std::ranges::mismatch(folder, file).in1 != folder.end())
    throw Error("its buffer {} lies outside its folder, and is not read; move it there, or save a .glb", excerpt(name));
  return named;
}

}  // namespace

bool isReadableMesh(const Path& path) {
  constexpr std::string_view kExtensions[] = {".obj", ".ply", ".stl", ".off", ".gltf",
                                              ".glb", ".fbx", ".dae", ".3mf", ".xyz"};
  return std::ranges::count(kExtensions, extensionOf(path)) > 0;
}

std::variant<Mesh, PointCloud> readMeshOrPoints(const Path& path, const Monitor& monitor) {
  return aboutFile(path, [&]() -> std::variant<Mesh, PointCloud> {
    if (!isReadableMesh(path)) {
      requireContent(path);
      throw Error("its name does not end in a mesh format's extension ({})", kReadableMeshes);
    }
    std::string bytes = readFile(path);
    const std::string extension = extensionOf(path);
    // A file with a signature is what that says, whatever it is called.
    if (bytes.starts_with("ply\n") || bytes.starts_with("ply\r")) return parsePly(bytes, monitor);
    if (bytes.starts_with("glTF") || extension == ".gltf" || extension == ".glb") {
      return parseGltf(
          bytes, [&](const std::string& name) { return readFile(fileBeside(path, name)); }, monitor);
    }
    if (bytes.starts_with("Kaydara FBX") || extension == ".fbx") return parseFbx(bytes, monitor);
    if (extension == ".dae") return parseCollada(bytes, monitor);
    if (extension == ".3mf") return parse3mf(bytes, monitor);
    if (extension == ".ply") return parsePly(bytes, monitor);
    if (extension == ".xyz") return parseXyz(bytes = plainText(bytes));
    if (extension == ".stl") return parseStl(bytes);
    return extension == ".off" ? parseOff(bytes, monitor) : parseObj(bytes, monitor);
  });
}

}  // namespace skewfield::io
