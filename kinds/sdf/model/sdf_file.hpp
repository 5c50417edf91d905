#pragma once

#include <string>
#include <string_view>

#include "codec/container/container.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

constexpr Chunk kSdfChunk{"SDF ", "oct1"};

/// A signed distance field, with what is needed to compare it with its mesh again.
struct SdfFile {
  SdfModel model;
  double shell = 0;  ///< the thickness that open parts were given, or 0
};

std::string encodeSdfFile(const SdfFile& file);
SdfFile decodeSdfFile(const Container& container);

}  // namespace skewfield
