#include "kinds/sdf/jobs/sdf_bake.hpp"

#include "io/vdb/band_file.hpp"
#include "jobs/grid_output.hpp"
#include "kinds/sdf/jobs/sample_band.hpp"
#include "kinds/sdf/jobs/sdf_shader.hpp"
#include "kinds/sdf/jobs/surface_mesh.hpp"

namespace skewfield {
namespace {

/// Unless it is told otherwise, a bake has at least this many voxels across.
constexpr int kUsualResolution = 256;
/// A narrow band has at most this many.
constexpr int kFinestBand = 2048;
/// A dense grid has at most this many.
constexpr int kFinestDense = 512;
/// A rod that is fewer voxels thick than this may break up.
constexpr double kFewestVoxelsPerWall = 1.5;
/// Voxels around the bounds of a dense grid, so that a filter finds the surface's outside.
constexpr double kDenseMargin = 2;

double wallOf(const SdfFile& file) { return file.thinnestWall * file.model.frame.scale(); }
double sideOf(const SdfFile& file) { return largest(file.model.frame.bounds().size()); }

int defaultResolution(const SdfFile& file, int finest, double margins) {
  const double wanted = file.thinnestWall > 0 ? std::ceil(kVoxelsPerWall * sideOf(file) / wallOf(file)) + margins : 0;
  return static_cast<int>(std::clamp<double>(wanted, kUsualResolution, finest));
}

void noteThinWalls(Job& job, const SdfFile& file, double voxelSize) {
  if (file.thinnestWall == 0 || wallOf(file) >= kFewestVoxelsPerWall * voxelSize) return;
  job.monitor().note(fmt::format(
      "its thinnest part, {:.2g} thick, may break up in voxels of size {:.2g}; --voxel-size {:.2g} keeps it",
      wallOf(file), voxelSize, wallOf(file) / kVoxelsPerWall));
}

/// A texture's longest side is the resolution, margins and all, so that it can be a power of two.
io::DenseGrid denseGridOf(const SdfFile& file, const Options& options) {
  const double resolution = options[kResolution].value_or(defaultResolution(file, kFinestDense, 2 * kDenseMargin));
  const double margins = std::min(2 * kDenseMargin, resolution / 2);
  const double voxelSize = options[kVoxelSize].value_or(sideOf(file) / (resolution - margins));
  const Box3d& bounds = file.model.frame.bounds();
  Vec3d size = bounds.size() / voxelSize + Vec3d::all(margins);
  size = io::denseSizeOf(size).as<double>();
  return {size.as<int>(), bounds.centre() - size * (voxelSize / 2), voxelSize};
}

/// Half floats serve if they reach across the grid, and still tell a thousandth of a voxel.
io::DenseContents distancesIn(const io::DenseGrid& grid) {
  constexpr double kLargestHalf = 65504;
  constexpr double kLeastHalf = 0x1p-24;
  const double diagonal = length(grid.bounds().size());
  if (grid.voxelSize < 1e-30 || diagonal > 1e30)
    throw Error("floats cannot hold distances in voxels of size {:g}; scale the mesh before fitting", grid.voxelSize);
  return {{{"distance"}}, diagonal < kLargestHalf && grid.voxelSize > 1000 * kLeastHalf};
}

Result bakeDense(Job& job, const SdfFile& file, const Path& output, const Options& options) {
  const io::DenseGrid grid = denseGridOf(file, options);
  const io::DenseContents contents = distancesIn(grid);
  if (!output.empty()) job.outputs().claim(io::boundsFileOf(output));
  const Sdf sdf(file.model, job.backend());
  noteThinWalls(job, file, grid.voxelSize);
  double done = 0;
  const io::DenseSource distances = [&](std::span<const Vec3d> places, std::span<double> values) {
    job.monitor().throwIfStopped();
    sdf.worldDistances(places, values);
    done += static_cast<double>(places.size());
    job.monitor().progress("baking", done / grid.size.x / grid.size.y / grid.size.z);
  };
  if (!output.empty()) io::writeDense(output, grid, contents, distances);
  const std::string what = fmt::format("{} by {} by {} distances, in voxels of size {:.4g}", grid.size.x, grid.size.y,
                                       grid.size.z, grid.voxelSize);
  return {.written = Written{.path = output, .what = what, .voxelSize = grid.voxelSize, .dense = grid},
          .array = output.empty() ? io::denseArray(grid, distances) : io::Array()};
}

MeshGoal meshGoalAt(const SdfFile& file, double voxelSize) {
  return {voxelSize, file.meanError * length(file.model.frame.bounds().size()), wallOf(file)};
}

Written bakeMesh(Job& job, const SdfFile& file, double voxelSize, const Path& output, const Options& options) {
  const double diagonal = length(file.model.frame.bounds().size());
  MeshGoal goal = meshGoalAt(file, voxelSize);
  goal.triangles = options[kTriangles].value_or(0);
  const SurfaceMesh made = file.model.faces() != nullptr
                               ? ownMeshOf(file.model, job.backend(), goal, job.monitor())
                               : meshOfSurface(Sdf(file.model, job.backend()), goal, job.monitor());
  Written written = writeMeshTo(output, made.mesh);
  written.meanError = {made.meanError / diagonal, made.meanError};
  return written;
}

Written bakeGrid(Job& job, const SdfFile& file, double voxelSize, const Path& output, const Options& options) {
  const bool fog = options[kAs] == GridClass::Fog;
  NarrowBand band = sampleNarrowBand(Sdf(file.model, job.backend()), voxelSize, Beyond::CutOff, job.monitor());
  if (file.model.enclosed)
    job.monitor().note("the solid around the room ends a little past its bounds, since a grid needs an outside");
  const uint64_t voxels = io::writeBand(output, std::move(band), fog, gridFormatOf(job, options, output));
  noteIfEmpty(job, voxels, "the bake", options);
  return {.path = output,
          .what = fmt::format("a {} with {} active voxels of size {:.4g}", fog ? "fog volume" : "level set", voxels,
                              voxelSize),
          .activeVoxels = voxels};
}

}  // namespace

MeshGoal usualMeshGoal(const SdfFile& file) {
  return meshGoalAt(file, sideOf(file) / defaultResolution(file, kFinestBand, 0));
}

Result bakeDistanceField(Job& job, const SdfFile& file, const Path& output, const Options& options) {
  if (io::isShaderFile(output)) {
    refuseForShader(options, {&kTriangles});
    job.outputs().claim(io::bufferFileOf(output));
    return {.written = writeShaderTo(output, output.stem().string(), distanceShaderOf(file.model))};
  }
  const bool mesh = io::isWritableMesh(output), dense = output.empty() || io::isDenseFile(output);
  if (!mesh && !dense && !io::isVdb(output)) {
    throw UsageError(
        "{}: a distance field bakes to .vdb, .nvdb, .obj, .ply, .stl, .glb, .npy, .ktx2, .dds, .glsl, .hlsl or .usda; "
        "'render' makes pictures",
        output.string());
  }
  if ((mesh || dense) && options[kAs])
    throw UsageError("--as applies to .vdb and .nvdb, not to {}", mesh ? "a mesh" : "a dense grid");
  if (!mesh && options[kTriangles]) throw UsageError("--triangles applies to a mesh");
  gridFormatOf(job, options, output);
  if (dense) return bakeDense(job, file, output, options);
  const double voxelSize = options[kVoxelSize].value_or(
      sideOf(file) / options[kResolution].value_or(defaultResolution(file, kFinestBand, 0)));
  const bool fromVoxels = !mesh || file.model.faces() == nullptr;
  if (fromVoxels) noteThinWalls(job, file, voxelSize);
  Written written = (mesh ? bakeMesh : bakeGrid)(job, file, voxelSize, output, options);
  if (fromVoxels) written.voxelSize = voxelSize;
  return {.written = std::move(written)};
}

}  // namespace skewfield
