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

/// Reads a file that a glTF names, given its path relative to the glTF.
using SiblingReader = std::function<std::string(const std::string&)>;
/// glTF 2 or GLB: the default scene in its rest pose, with node transforms applied.
Mesh parseGltf(std::string_view bytes, const SiblingReader& readSibling);

/// Through Assimp, in single precision. `extension` has no dot.
Mesh parseWithAssimp(std::string_view bytes, const std::string& extension);

}  // namespace skewfield::io
