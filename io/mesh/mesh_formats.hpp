#pragma once
// One parser per format, from bytes. Each throws an Error with the cause for a file that it cannot read in full.

#include <functional>
#include <string>
#include <string_view>

#include "core/mesh/mesh.hpp"

namespace skewfield::io {

Mesh parseObj(std::string_view bytes);
Mesh parsePly(std::string_view bytes);
Mesh parseStl(std::string_view bytes);
Mesh parseOff(std::string_view bytes);

/// Reads a file that a glTF names, given its path relative to the glTF, or a part of a 3MF package.
using SiblingReader = std::function<std::string(const std::string&)>;
/// glTF 2 or GLB: the default scene in its rest pose, with node transforms applied.
Mesh parseGltf(std::string_view bytes, const SiblingReader& readSibling);

/// From a format that has a unit: a mesh in metres, and a sentence that names the file's own unit and up axis.
struct NotedMesh {
  Mesh mesh;
  std::string note;
};

/// Every item of the build, with its components.
NotedMesh parse3mf(std::string_view bytes);
/// The same, from the parts of its package.
NotedMesh parse3mfModel(const std::string& rootName, const SiblingReader& readPart);

/// These two go through Assimp, in single precision.
NotedMesh parseFbx(std::string_view bytes);
NotedMesh parseCollada(std::string_view bytes);

struct CheckedCollada {
  std::string utf8, note;
};
/// Refuses what would crash Assimp.
CheckedCollada checkCollada(std::string_view bytes);

}  // namespace skewfield::io
