#pragma once
// Where a capture was seen from. Its field can be trusted only along those lines of sight.

#include "codec/container/container.hpp"
#include "kinds/radiance/model/radiance_model.hpp"

namespace skewfield {

constexpr Chunk kSightsChunk{"VIEW", "pin3", 3, {}, false};

/// A pinhole camera of any resolution.
struct Sight {
  Vec3d position, forward, up;
  double across = 1, down = 1;  ///< the tangents of half its angles of view

  Vec3d right() const { return cross(forward, up); }
};

/// The payload for some of the cameras, spread evenly among them. Its size depends only on their number.
std::string encodeSights(std::span<const Camera> cameras, const SceneFrame& frame);
std::vector<Sight> decodeSights(std::string_view payload, const SceneFrame& frame);
/// For a model that does not record them: places on its orbit.
std::vector<Sight> sightsOnOrbit(const RadianceModel& model);

}  // namespace skewfield
