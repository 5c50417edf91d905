#pragma once
// Whether a shape is better stored as its own faces or as a field.

#include "jobs/shared_options.hpp"
#include "kinds/sdf/jobs/face_storage.hpp"

namespace skewfield {

/// Whether it has so many faces that a field suits it better, whatever they are like.
bool isTooDenseForFaces(const Shape& shape);
/// Fills in `faces` if the shape is to be stored as those, and returns the reason either way.
std::string chooseStorage(const Shape& shape, std::optional<Storage> asked, FaceOrigin origin, uint64_t seed,
                          std::optional<FaceStorage>& faces);

}  // namespace skewfield
