#include "kinds/radiance/jobs/radiance_scene.hpp"

#include "core/voxels/voxel_lookup.hpp"
#include "kinds/radiance/jobs/radiance_bake.hpp"

namespace skewfield {
namespace {

/// Of the subject. Finer cells take longer to bake than anyone waits for a look.
constexpr double kGlowCellsAcross = 256;
/// The optical depth across a cell that is full, which a bake never passes.
constexpr double kFullCellDepth = 3;

}  // namespace

Scene sceneOfRadiance(Job& job, const RadianceModel& model, const SceneLimits& limits) {
  const double finest = std::max(model.cellSize() / 2, largest(model.frame.bounds.size()) / kGlowCellsAcross);
  const Volume volume =
      bakeRadiance(model, job.backend(), model.frame.bounds, finest * limits.coarseness, job.monitor());
  Box3d bounds;
  for (const Vec3d& corner : volume.grids[1].worldCorners()) bounds.include(corner);
  Scene scene{.sort = Scene::Sort::Glow};
  scene.setCells(bounds, finest, limits);
  scene.extinction = kFullCellDepth / Scene::kFullCell / (finest * limits.coarseness);
  const VoxelLookup densities(volume.grids[0]), colours(volume.grids[1]);
  scene.addFrame([&](std::span<const Vec3d> places, std::span<uint8_t> bytes) {
    VoxelAccessor density = densities.accessor(), colour = colours.accessor();
    for (size_t at = 0; at < places.size(); ++at) {
      std::array<double, 4> found{};
      colour.sample(places[at], found.data());
      density.sample(places[at], &found[3]);
      for (size_t channel = 0; channel < 3; ++channel)
        bytes[4 * at + channel] = static_cast<uint8_t>(
            std::lround(UINT8_MAX * toSrgb(std::clamp(static_cast<float>(found[channel]), 0.0F, 1.0F))));
      bytes[4 * at + 3] = Scene::byteOf(found[3] / scene.extinction);
    }
  });
  return scene;
}

}  // namespace skewfield
