#include "kinds/radiance/jobs/sights.hpp"

#include <numbers>

#include "core/file/bytes.hpp"

namespace skewfield {
namespace {

/// More would add little to a surface, and take longer.
constexpr size_t kMostSights = 48;
/// The tangent of half the widest angle of view, for a fisheye.
constexpr double kWidestSight = 1.5;
/// In degrees. Views on an orbit lie this far above and below its elevation.
constexpr double kOrbitBand = 20;
/// In sides of the bounds. No ray starts further off.
constexpr float kFurthestSight = 1e6F;

struct StoredSight {
  Vec3f position;  ///< from the middle of the bounds, in their longest sides
  Vec3f forward, up;
  float across, down;
};

}  // namespace

std::string encodeSights(std::span<const Camera> cameras, const SceneFrame& frame) {
  ByteWriter writer;
  const size_t count = std::min(cameras.size(), kMostSights);
  for (size_t at = 0; at < count; ++at) {
    const Camera& camera = cameras[at * cameras.size() / count];
    writer.put(StoredSight{((camera.position - frame.bounds.centre()) / largest(frame.bounds.size())).as<float>(),
                           camera.forward.as<float>(), camera.up.as<float>(),
                           static_cast<float>(std::min(kWidestSight, camera.width / camera.focalX / 2)),
                           static_cast<float>(std::min(kWidestSight, camera.height / camera.focalY / 2))});
  }
  return writer.bytes();
}

std::vector<Sight> decodeSights(std::string_view payload, const SceneFrame& frame) {
  std::vector<Sight> sights;
  for (ByteReader reader(payload); !reader.rest().empty();) {
    const auto [position, forward, up, across, down] = reader.get<StoredSight>();
    if (!(length(position) < kFurthestSight && std::abs(length(cross(forward, up)) - 1) < 0.1F && across > 0 &&
          across <= kWidestSight && down > 0 && down <= kWidestSight) ||
        sights.size() == kMostSights)
      throw Error("the file is damaged: its cameras make no sense");
    const Vec3d ahead = normalised(forward.as<double>());
    sights.push_back({frame.bounds.centre() + position.as<double>() * largest(frame.bounds.size()), ahead,
                      normalised(cross(cross(ahead, up.as<double>()), ahead)), across, down});
  }
  return sights;
}

std::vector<Sight> sightsOnOrbit(const RadianceModel& model) {
  std::vector<Sight> sights;
  for (size_t at = 0; at < kMostSights; ++at) {
    const auto number = static_cast<double>(at);
    Viewpoint viewpoint = model.orbit.viewpoint;
    viewpoint.azimuth += model.orbit.sweep * (2 * std::fmod(number * std::numbers::phi, 1) - 1);
    viewpoint.elevation =
        std::clamp(viewpoint.elevation + kOrbitBand * (2 * (number + 0.5) / kMostSights - 1), -85.0, 85.0);
    const Camera camera = orbitingCamera(model.frame.bounds.centre(), model.orbit.distance, viewpoint, 1, 1);
    const double half = std::min(kWidestSight, 0.5 / model.orbit.focal);
    sights.push_back({camera.position, camera.forward, camera.up, half, half});
  }
  return sights;
}

}  // namespace skewfield
