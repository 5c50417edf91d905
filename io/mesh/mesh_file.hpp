#pragma once

#include <variant>

#include "core/base/monitor.hpp"
#include "core/file/files.hpp"
#include "core/mesh/mesh.hpp"
#include "core/mesh/point_cloud.hpp"

namespace skewfield::io {

constexpr std::string_view kReadableMeshes = ".obj, .ply, .stl, .off, .gltf, .glb, .fbx, .dae, .3mf, .xyz";

/// By the extension alone.
bool isReadableMesh(const Path& path);
bool isWritableMesh(const Path& path);

/// Notes the unit of a format that has one. A .xyz file, and a PLY file with no faces, give their points.
std::variant<Mesh, PointCloud> readMeshOrPoints(const Path& path, const Monitor& monitor = {});
/// OBJ and PLY keep double precision where single would lose detail; STL and GLB cannot.
void writeMesh(const Path& path, const Mesh& mesh);

}  // namespace skewfield::io
