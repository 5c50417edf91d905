#include "kinds/sdf/jobs/error_picture.hpp"

#include "core/base/parallel.hpp"
#include "core/view/film.hpp"
#include "io/image/image_file.hpp"
#include "kinds/sdf/jobs/sphere_tracer.hpp"
#include "kinds/sdf/model/sdf_surface.hpp"

namespace skewfield {
namespace {

constexpr int kPanelSide = 640;
/// The colours are full at this many mean errors, which 99% of a fit's surface is within.
constexpr double kFullColourErrors = 6;
constexpr Vec3f kRightColour{0.8F, 0.8F, 0.8F};
constexpr Vec3f kProudColour{0.75F, 0.02F, 0.02F};
constexpr Vec3f kSunkColour{0.01F, 0.09F, 0.75F};
constexpr Vec3f kMissingColour{1, 0.75F, 0};
/// A point of the mesh is marked as missing if it lies this many full colours outside the model, as no edge does.
constexpr float kMissingBeyond = 8;
constexpr size_t kMissingPoints = 400000;
/// The slice's width, in longest sides.
constexpr double kSliceWidth = 1.5;
/// The step between its contours, likewise.
constexpr double kContourStep = 0.025;
constexpr double kLeastSliceSlope = 0.01;
constexpr Vec3f kInsideColour{0.9F, 0.55F, 0.3F};
constexpr Vec3f kOutsideColour{0.62F, 0.75F, 0.88F};
constexpr Vec3f kMeshLineColour{0, 0.45F, 0.05F};

Vec3f mixed(const Vec3f& from, const Vec3f& to, double share) {
  return from + (to - from) * static_cast<float>(std::clamp(share, 0.0, 1.0));
}

/// Distances to a shape, in the source's units.
double distanceTo(const Shape& shape, const Vec3d& world, double guess) {
  const UnitFrame& frame = shape.frame();
  return frame.scale() *
         shape.signedDistance(frame.toUnit(world).as<float>(), static_cast<float>(guess / frame.scale()));
}

std::vector<Vec3d> missingPoints(const Sdf& sdf, const Shape& shape, double beyond) {
  Random random(0);
  std::vector<Vec3d> points, missing;
  for (size_t at = 0; at < kMissingPoints; ++at) {
    const SurfacePoint point = shape.spreadPoint(at, kMissingPoints, random);
    if (point.fromSource && !point.buried) points.push_back(shape.frame().toWorld(point.position.as<double>()));
  }
  std::vector<double> distances(points.size());
  sdf.worldDistances(points, distances);
  for (size_t at = 0; at < points.size(); ++at) {
    if (distances[at] > beyond) missing.push_back(points[at]);
  }
  return missing;
}

/// A part that the model lost has no surface to colour, so its points are drawn where nothing hides them.
void markMissing(Picture& picture, const Camera& camera, const Sdf& sdf, std::span<const Vec3d> points) {
  std::vector<Vec3d> directions(points.size());
  std::ranges::transform(points, directions.begin(), [&](const Vec3d& point) { return camera.position - point; });
  std::vector<double> hits(points.size());
  surfaceOf(sdf)->castRays(points, directions, hits, {});
  for (size_t at = 0; at < points.size(); ++at) {
    const std::optional<Vec3d> seen = camera.project(points[at]);
    if (!seen || (std::isfinite(hits[at]) && !sdf.enclosed())) continue;
    const Vec3i pixel = floorOf(Vec3d{seen->x, seen->y, 0});
    if (std::min(pixel.x, pixel.y) >= 0 && largest(pixel) < kPanelSide)
      picture.pixels[pixel.y * kPanelSide + pixel.x] = {kMissingColour, 1};
  }
}

/// Through the middle of the bounds, across their shortest side.
Picture sliceOf(const Sdf& sdf, const Shape& shape) {
  const Box3d& bounds = shape.frame().bounds();
  const Vec3d size = bounds.size();
  const int across = size.z <= std::min(size.x, size.y) ? 2 : size.x <= size.y ? 0 : 1;
  const double pixel = kSliceWidth * largest(size) / kPanelSide, step = kContourStep * largest(size);
  Picture slice{kPanelSide, kPanelSide, std::vector<Pixel>(size_t{kPanelSide} * kPanelSide)};
  parallelFor(kPanelSide, [&](size_t row) {
    std::vector<Vec3d> places(kPanelSide, bounds.centre());
    for (int column = 0; column < kPanelSide; ++column) {
      places[column][across == 0 ? 2 : 0] += (column - (kPanelSide - 1) / 2.0) * pixel;
      places[column][across == 1 ? 2 : 1] -= (static_cast<double>(row) - (kPanelSide - 1) / 2.0) * pixel;
    }
    std::vector<double> values(kPanelSide);
    std::vector<Vec3d> gradients(kPanelSide);
    sdf.worldDistances(places, values, gradients);
    const auto line = [&](double distance, double halfWidth) { return halfWidth + 0.5 - std::abs(distance) / pixel; };
    for (size_t column = 0; column < kPanelSide; ++column) {
      gradients[column][across] = 0;
      const double value = values[column], slope = std::max(kLeastSliceSlope, length(gradients[column]));
      Vec3f colour = value < 0 ? kInsideColour : kOutsideColour;
      colour = mixed(colour, colour * 0.4F, line(std::remainder(value, step) / slope, 0.5));
      colour = mixed(colour, kMeshLineColour, line(distanceTo(shape, places[column], std::abs(value) + pixel), 0.8));
      slice.pixels[row * kPanelSide + column] = {mixed(colour, {}, line(value / slope, 1)), 1};
    }
  });
  return slice;
}

}  // namespace

std::vector<std::string> writeErrorPicture(Job& job, const Path& path, const SdfModel& model, const Shape& shape,
                                           double meanError) {
  const Sdf sdf(model, job.backend());
  const double range = kFullColourErrors * meanError * length(shape.frame().bounds().size());
  const std::vector<Vec3d> missing = missingPoints(sdf, shape, kMissingBeyond * range);
  const Paint paint = [&](const Vec3f& point) {
    const double error = distanceTo(shape, model.frame.toWorld(point.as<double>()), range) / range;
    return mixed(kRightColour, error > 0 ? kProudColour : kSunkColour, std::abs(error));
  };
  std::vector<Vec3d> outline = missing;
  for (const Vec3d& point : outlineOf(model, job.backend())) outline.push_back(point);
  std::vector<Picture> panels;
  for (const Viewpoint front; const Viewpoint& viewpoint : {front, Viewpoint{front.azimuth + 180, -front.elevation}}) {
    const Camera camera = framingCamera(outline, viewpoint, kPanelSide, kPanelSide);
    panels.push_back(renderSurface(model, job.backend(), camera, job.monitor(), paint));
    markMissing(panels.back(), camera, sdf, missing);
    addBackdrop(panels.back());
  }
  panels.push_back(sliceOf(sdf, shape));

  Picture picture{static_cast<int>(panels.size()) * kPanelSide, kPanelSide, {}};
  for (ptrdiff_t row = 0; row < kPanelSide; ++row) {
    for (const Picture& panel : panels)
      std::copy_n(panel.pixels.begin() + row * kPanelSide, kPanelSide, std::back_inserter(picture.pixels));
  }
  io::writePicture(path, picture);
  return {
      "Wrote " + path.string(),
      fmt::format("  surface red is {:.2g} units outside the mesh, blue as far inside, and yellow is missing", range),
      fmt::format("  slice   contours {:.3g} units apart; the surface is black, and the mesh green where it differs",
                  kContourStep * largest(shape.frame().bounds().size()))};
}

}  // namespace skewfield
