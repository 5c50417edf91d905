#pragma once
// Transforms and metadata, between OpenVDB's forms and plain ones.

#include <openvdb/MetaMap.h>
#include <openvdb/math/Transform.h>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

Placement toPlain(const openvdb::math::Transform& transform);
openvdb::math::Transform::Ptr toOpenVdb(const Placement& placement);

/// Without the statistics that OpenVDB works out afresh for each file.
std::vector<Attribute> toPlain(const openvdb::MetaMap& metadata);
openvdb::MetaMap toOpenVdb(const std::vector<Attribute>& metadata);

}  // namespace skewfield::io
