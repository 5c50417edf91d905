#pragma once

#include "core/file/files.hpp"
#include "core/mesh/mesh.hpp"

namespace skewfield::io {

constexpr std::string_view kReadableMeshes = ".obj, .ply, .stl, .off, .gltf, .glb, .fbx";

/// By the extension alone.
bool isReadableMesh(const Path& path);
bool isWritableMesh(const Path& path);

Mesh readMesh(const Path& path);
/// OBJ and PLY keep double precision where single would lose detail; STL and GLB cannot.
void writeMesh(const Path& path, const Mesh& mesh);

}  // namespace skewfield::io
