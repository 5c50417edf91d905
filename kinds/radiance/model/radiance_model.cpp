#include "kinds/radiance/model/radiance_model.hpp"

#include "core/view/film.hpp"

namespace skewfield {
namespace {

Vec3f linearColour(const Vec3f& colour, float peak) { return fromSrgb(Box3f{{}, Vec3f::all(1)}.clamp(colour) * peak); }

Vec3f plainColour(const float* outputs) {
  return {squashed(outputs[kFirstColour]), squashed(outputs[kFirstColour + 1]), squashed(outputs[kFirstColour + 2])};
}

/// Without the brightening, and with what the highlights add on average over six directions.
Vec3f meanHighlightedColour(const float* outputs) {
  constexpr float kNoDirection[3] = {};
  Shade mean = shadeOf(outputs, kNoDirection);
  mean.diffuseShare = 0;
  for (int side = 0; side < 6; ++side) {
    float direction[3] = {};
    direction[side % 3] = side < 3 ? 1 : -1;
    mean.diffuseShare += shadeOf(outputs, direction).diffuseShare / 6;
  }
  return {mean.colour(0), mean.colour(1), mean.colour(2)};
}

}  // namespace

Picture renderRadiance(const RadianceModel& model, const RayRenderer& renderer, const Camera& camera,
                       const Monitor& monitor) {
  const Shader shader = [&](std::span<const Vec3d> directions, std::span<Pixel> pixels) {
    std::vector<Ray> rays;
    rays.reserve(directions.size());
    for (const Vec3d& direction : directions) rays.push_back(model.frame.ray(camera.position, direction));
    std::vector<RayResult> results(rays.size());
    renderer.trace(rays, results);
    for (size_t ray = 0; ray < rays.size(); ++ray) {
      const auto& [red, green, blue] = results[ray].colour;
      const float alpha = results[ray].alpha;
      pixels[ray] =
          alpha > 0 ? Pixel{linearColour(Vec3f{red, green, blue} / alpha, model.peak) * alpha, alpha} : Pixel{};
    }
  };
  return renderPicture(camera, 1, shader, monitor);
}

void sampleRadiance(const RadianceModel& model, const Evaluator& evaluator, std::span<const Vec3d> points,
                    std::span<RadianceSample> results) {
  std::vector<Vec3f> positions;
  positions.reserve(points.size());
  for (const Vec3d& point : points) {
    const Vec3f position = model.frame.toField(point);
    positions.push_back(isFinite(position) ? Box3f{{}, Vec3f::all(1)}.clamp(position) : Vec3f{});
  }
  std::vector<float> outputs(points.size() * model.field.outputs());
  evaluator.evaluate(flat(positions), outputs, {});
  const Occupancy& occupancy = model.medium.occupancy;
  const double halfSide = largest(model.frame.bounds.size()) / 2;
  for (size_t at = 0; at < points.size(); ++at) {
    const float* own = &outputs[at * model.field.outputs()];
    const Vec3f colour = model.shader ? plainColour(own) : meanHighlightedColour(own);
    const bool covered = model.frame.unbounded || model.frame.bounds.clamp(points[at]) == points[at];
    const bool occupied = covered && occupancy.has(floorOf(positions[at] * static_cast<float>(occupancy.side)));
    // The shell is squeezed most along the line from the centre, which is how the cameras saw it.
    const Vec3d offset = points[at] - model.frame.bounds.centre();
    const double maxNorm = largest(highest(offset, -offset)) / halfSide;
    const double stretch = maxNorm > 1 ? maxNorm * maxNorm / SceneFrame::kShell : 1;
    results[at] = {occupied ? static_cast<float>(densityOf(own) / (model.frame.scale() * stretch)) : 0,
                   linearColour(colour, model.peak)};
  }
}

}  // namespace skewfield
