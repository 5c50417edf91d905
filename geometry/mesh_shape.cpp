#include "geometry/mesh_shape.hpp"

#include "geometry/caps.hpp"
#include "geometry/cuts.hpp"
#include "geometry/orientation.hpp"
#include "geometry/solid_shape.hpp"

namespace skewfield::geometry {
namespace {

/// In unit lengths: thin, yet thick enough for a standard fit and a 512-voxel bake to keep.
constexpr float kDefaultShell = 0.004F;
/// A thickness that nobody chose need not be kept as closely as a face of the mesh.
constexpr float kDefaultShellSlack = 3;
/// Patches that bound a solid with under this share of their area have no inside to speak of.
constexpr double kMinSolidShare = 0.01;

void noteCount(const Monitor& monitor, size_t count, const char* verb, const char* one, const char* many) {
  if (count > 0) monitor.note(fmt::format("{} {} {}", verb, count, count == 1 ? one : many));
}

double areaOf(const std::vector<Triangle>& triangles) {
  double area = 0;
  for (const Triangle& triangle : triangles) area += triangle.area();
  return area;
}

OrientedPatches orientedPatchesOf(const Mesh& mesh, const UnitFrame& frame, const MeshRepair& repair,
                                  const Monitor& monitor) {
  PatchedMesh patched = splitIntoPatches(mesh, frame);
  if (patched.patches.empty()) throw Error("none of its faces has any area");
  noteCount(monitor, patched.degenerateFaces, "dropped", "face with no area", "faces with no area");
  noteCount(monitor, patched.repeatedFaces, "dropped", "doubled face", "doubled faces");
  monitor.progress("repairing", 0.1);
  monitor.throwIfStopped();
  OrientedPatches parts = orientPatches(std::move(patched.patches), frame.domain().centre(), repair);
  size_t flipped = 0;
  for (const Patch& patch : parts.solid) flipped += patch.twoSided ? 0 : patch.flippedFaces;
  noteCount(monitor, flipped, "turned", "face to point outward", "faces to point outward");
  if (parts.facedInward && flipped > 0 && !repair.keepOrientation)
    monitor.note(
        "its outer faces pointed inward, as a room's do; if its air should be outside, use --keep-orientation");
  noteCount(monitor, parts.cavities, "kept", "cavity", "cavities");
  return parts;
}

}  // namespace

std::unique_ptr<Shape> shapeOfMesh(const Mesh& mesh, const MeshRepair& repair, const Monitor& monitor) {
  const double shell = repair.shell;
  const Box3d bounds = mesh.bounds();
  if (!(largest(bounds.size()) > 0)) throw Error("all its faces lie at one point");
  const UnitFrame frame = frameAround(bounds, shell / 2);

  monitor.progress("repairing", 0);
  const OrientedPatches parts = orientedPatchesOf(mesh, frame, repair, monitor);
  WindingTree solid(trianglesOf(parts.solid), parts.solid.empty() ? std::nullopt : backgroundOf(parts, repair));
  ExposedFaces faces =
      findExposedFaces(parts.solid, subtractCuts(mesh, frame, solid), solid, repair.weldGap, monitor.part(0.2, 0.8));
  if (!mesh.cuts.empty() && faces.boundary.empty()) throw Error("its negative parts leave nothing of it");
  noteCount(monitor, mesh.cuts.size(), "cut negative parts out of", "object", "objects");
  std::vector<Triangle> caps = capHoles(parts.solid, solid, monitor.part(0.8, 1));
  std::vector<Triangle> sheets = trianglesOf(parts.sheets);
  sheets.insert(sheets.end(), faces.bare.begin(), faces.bare.end());

  double solidArea = 0;
  for (const BoundaryFace& face : faces.boundary) solidArea += face.triangle.area();
  const double sheetArea = areaOf(sheets), buriedArea = areaOf(faces.buried),
               percent = 100 / (solidArea + sheetArea + buriedArea);
  if (shell == 0 && solidArea <= kMinSolidShare * areaOf(faces.bare)) {
    throw Error(
        "it is an open sheet with no inside; give it a thickness with --shell THICKNESS, such as --shell {:.2g}",
        largest(bounds.size()) / 100);
  }
  const float thickness = shell > 0 ? static_cast<float>(shell / frame.scale()) : kDefaultShell;
  if (buriedArea > 0)
    monitor.note(fmt::format("merged overlapping parts: {:.3g}% of the area is buried", buriedArea * percent));
  if (faces.welded)
    monitor.note(fmt::format("filled gaps under {:.2g} between parts that touch", repair.weldGap * frame.scale()));
  if (faces.seamWidth > 0)
    monitor.note(fmt::format("its parts cross too often to trace: their seams may be {:.2g} out",
                             faces.seamWidth * frame.scale()));
  if (!caps.empty()) {
    const double added = areaOf(caps) * percent;
    monitor.note(fmt::format("closed holes, adding {:.3g}% to the area{}", added,
                             added > 30 ? "; if it is meant to be a thin shell, use --shell THICKNESS" : ""));
  }
  if (!sheets.empty()) {
    monitor.note(fmt::format("gave open sheets, {:.3g}% of the area, a thickness of {:.3g}{}", sheetArea * percent,
                             thickness * frame.scale(), shell > 0 ? "" : "; --shell sets it"));
  } else if (shell > 0) {
    monitor.note("--shell changed nothing: every part is closed");
  }
  monitor.progress("repairing", 1);

  if (!faces.welded) faces.buried.clear();
  const bool enclosed = repair.keepOrientation && parts.facedInward && !parts.solid.empty();
  return solidShape(
      frame, {std::move(solid), std::move(faces.boundary), std::move(caps), std::move(sheets), std::move(faces.buried),
              thickness, repair.weldGap, enclosed, shell > 0 ? 1 : kDefaultShellSlack});
}

}  // namespace skewfield::geometry
