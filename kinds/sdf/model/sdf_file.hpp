#pragma once

#include <string>
#include <string_view>

#include "codec/container/container.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

constexpr Chunk kFormat1SdfChunk{"SDF ", "oct1"};
constexpr Chunk kSdfChunk{"SDF ", "dst2", 2};
constexpr Chunk kFacesChunk{"SDF ", "fac3", 3};
/// Anchors lie on a grid of this many steps per unit, which is how files store them.
constexpr float kAnchorSteps = 255;

/// A signed distance field, with what is needed to compare it with its mesh again.
struct SdfFile {
  SdfModel model;
  MeshRepair repair;
  float thinnestWall = 0;  ///< in unit lengths, or 0 if no wall or rod is thin
  float meanError =
      kStandardError;  ///< as a share of the diagonal; format 1 does not say, so it is taken to be the standard
};

std::string encodeSdfFile(const SdfFile& file);
SdfFile decodeSdfFile(const Container& container);

}  // namespace skewfield
