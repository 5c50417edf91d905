#pragma once

#include "core/field/backend.hpp"
#include "io/shader/shader_model.hpp"
#include "kinds/volume/model/stored_grid.hpp"

namespace skewfield {

/// Of a field, the runtime's own arrays. Any other grid is decoded into blocks. Throws unless it has one real number to
/// a voxel, and is not a frustum.
io::ShaderModel gridShaderOf(const StoredGrid& grid, const Backend& backend);

}  // namespace skewfield
