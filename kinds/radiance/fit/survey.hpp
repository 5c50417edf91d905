#pragma once
// Finds where the subject of a set of photos lies.

#include "core/view/photo.hpp"
#include "kinds/radiance/model/scene_frame.hpp"

namespace skewfield {

struct SceneSurvey {
  SceneFrame frame;
  Orbit orbit;
  Occupancy occupancy;  ///< without the space that the photos show to be empty
  double resolution;    ///< pixels across the field's cube, at the subject
};

/// Finds the subject: by its outline if the photos have alpha, or else by its surfaces, or else where the cameras look.
SceneSurvey surveyPhotos(std::span<const Photo> photos, const std::optional<Box3d>& crop);

/// Whether too few photos share their background to place it.
bool isSparse(std::span<const Photo> photos);

}  // namespace skewfield
