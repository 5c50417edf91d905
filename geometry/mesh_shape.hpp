#pragma once

#include <memory>

#include "core/base/monitor.hpp"
#include "core/mesh/mesh.hpp"
#include "core/mesh/shape.hpp"

namespace skewfield::geometry {

/// Wider than the slivers between two tessellations of one curved face, and than most clearances of machine parts.
constexpr float kUsualWeldGap = 1.5e-3F;

/// The solid that a mesh stands for, whatever state it is in: the union of its parts, with holes closed and
/// cavities kept. Each repair is reported as a note.
///
/// Sheets that enclose nothing become thin walls. A mesh of nothing else is refused, unless it is given a shell.
std::unique_ptr<Shape> shapeOfMesh(const Mesh& mesh, const MeshRepair& repair, const Monitor& monitor);

}  // namespace skewfield::geometry
