#pragma once
// Where the subject of photos with a background lies.

#include "core/rays/occupancy.hpp"
#include "core/view/stereo.hpp"
#include "kinds/radiance/model/scene_frame.hpp"

namespace skewfield {

/// A cube round the surfaces that the photos show most closely and most often. Nothing if too few points were found.
/// With a `sparse` background it takes in more, since what the subject stands on is then not found.
std::optional<Box3d> subjectAmong(std::span<const SurfacePoint> points, std::span<const Photo> photos, bool sparse);

/// Whether most of what lies behind a subject at this place is in only two or three of the photos.
bool hasSparseBackground(std::span<const Photo> photos, const Vec3d& subject);

/// Without the space in which floaters grow: that just round the cameras, and that which under two of them see.
Occupancy spaceToSearch(const SceneFrame& frame, std::span<const SurfacePoint> points, std::span<const Photo> photos);

}  // namespace skewfield
