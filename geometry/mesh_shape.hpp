#pragma once

#include <memory>

#include "core/base/monitor.hpp"
#include "core/mesh/mesh.hpp"
#include "core/mesh/shape.hpp"

namespace skewfield::geometry {

/// The solid that a mesh stands for, whatever state it is in: the union of its parts, with holes closed and
/// cavities kept. Each repair is reported as a note.
///
/// With a `shell` above zero, every open part becomes a wall of that thickness, in the mesh's units. Without one,
/// only sheets that enclose nothing do, thinly; a mesh of nothing else is refused.
std::unique_ptr<Shape> shapeOfMesh(const Mesh& mesh, double shell, const Monitor& monitor);

}  // namespace skewfield::geometry
