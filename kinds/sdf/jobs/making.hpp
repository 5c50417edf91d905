#pragma once
// Every source of a distance field but a plain mesh becomes a closed mesh here, so one fitter serves them all.

#include "core/mesh/shape.hpp"
#include "jobs/job.hpp"
#include "kinds/sdf/model/sdf_file.hpp"

namespace skewfield {

/// A mesh as it was read, which still needs its repair, or else a solid that has faces.
using ReadSolid = std::variant<Mesh, ClosedMesh>;

/// `error` is the mean that the fit will aim at, over the diagonal.
ReadSolid readSolid(Job& job, const Source& source, const Options& options, double error);
std::unique_ptr<Shape> shapeOf(Job& job, const Path& path, const ReadSolid& solid, const MeshRepair& repair);

MeshRepair repairOf(const Options& options);
ClosedMesh solidOfModel(Job& job, const SdfFile& file);

}  // namespace skewfield
