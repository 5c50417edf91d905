#pragma once
// One parser per format, from bytes. Each throws an Error with the cause for a file that it cannot read in full,
// and notes what it leaves out. A format that has a unit gives metres, and notes the file's own unit and up axis.

#include <functional>
#include <string>
#include <string_view>
#include <variant>

#include "core/base/monitor.hpp"
#include "core/mesh/mesh.hpp"
#include "core/mesh/point_cloud.hpp"
#include "io/mesh/slicer_parts.hpp"

namespace skewfield::io {

Mesh parseObj(std::string_view bytes, const Monitor& monitor = {});
/// Its points, if it has those and no faces.
std::variant<Mesh, PointCloud> parsePly(std::string_view bytes, const Monitor& monitor = {});
/// Rows that start with x, y and z, from plainText. Any later three columns of unit length are the normals.
PointCloud parseXyz(std::string_view text);
Mesh parseStl(std::string_view bytes);
Mesh parseOff(std::string_view bytes, const Monitor& monitor = {});

/// Reads a file that a glTF names, given its path relative to the glTF, or a part of a 3MF package.
using SiblingReader = std::function<std::string(const std::string&)>;
/// glTF 2 or GLB: the default scene in its rest pose, with node transforms applied.
Mesh parseGltf(std::string_view bytes, const SiblingReader& readSibling, const Monitor& monitor = {});

/// Every item of the build, with its components.
Mesh parse3mf(std::string_view bytes, const Monitor& monitor = {});
/// The same, from the parts of its package.
Mesh parse3mfModel(const std::string& rootName, const SiblingReader& readPart, const SlicerSettings& settings = {},
                   const Monitor& monitor = {});

/// These two go through Assimp, in single precision.
Mesh parseFbx(std::string_view bytes, const Monitor& monitor = {});
Mesh parseCollada(std::string_view bytes, const Monitor& monitor = {});

struct CheckedCollada {
  std::string utf8, note;
};
/// Refuses what would crash Assimp.
CheckedCollada checkCollada(std::string_view bytes);

}  // namespace skewfield::io
