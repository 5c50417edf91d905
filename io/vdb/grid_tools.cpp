#include "io/vdb/grid_tools.hpp"

#include <openvdb/tools/LevelSetRebuild.h>
#include <openvdb/tools/LevelSetUtil.h>
#include <openvdb/tools/VolumeToMesh.h>

#include "core/base/error.hpp"
#include "core/voxels/resample.hpp"
#include "io/vdb/header_conversion.hpp"

namespace skewfield::io {

namespace tools = openvdb::tools;

openvdb::GridBase::Ptr rebuilt(const openvdb::GridBase& levelSet, double voxelSize) {
  const Placement placement = toPlain(levelSet.transform());
  if (static_cast<double>(levelSet.activeVoxelCount()) * std::pow(placement.voxelSize() / voxelSize, 2) >
      kMaxBlocks * 128.0) {
    throw Error("grid '{}' would pass the limit of {} leaf nodes; use larger voxels", levelSet.getName(), kMaxBlocks);
  }
  const auto transform = toOpenVdb(withVoxelSize(placement, voxelSize));
  openvdb::GridBase::Ptr result;
  levelSet.apply<openvdb::RealGridTypes>([&](const auto& typed) {
    const auto halfWidth = static_cast<float>(std::clamp(typed.background() / placement.voxelSize(), 3.0, 16.0));
    result = tools::levelSetRebuild(typed, 0.0F, halfWidth, transform.get());
  });
  result->insertMeta(levelSet);
  return result;
}

void turnToFog(openvdb::GridBase& levelSet) {
  levelSet.apply<openvdb::RealGridTypes>([](auto& typed) { tools::sdfToFogVolume(typed); });
}

Mesh surfaceOf(const openvdb::GridBase& levelSet) {
  // In index space, because the mesher's points have only single precision.
  const auto unplaced = levelSet.copyGridReplacingTransform(openvdb::math::Transform::createLinearTransform());
  std::vector<openvdb::Vec3s> points;
  std::vector<openvdb::Vec4I> quads;
  unplaced->apply<openvdb::RealGridTypes>([&](const auto& typed) { tools::volumeToMesh(typed, points, quads); });
  if (quads.empty()) throw Error("no voxel lies inside its surface; use smaller voxels");
  const Placement placement = toPlain(levelSet.transform());
  Mesh mesh;
  for (const openvdb::Vec3s& point : points)
    mesh.vertices.push_back(placement.toWorld({point.x(), point.y(), point.z()}));
  // OpenVDB's quads wind clockwise, unless the transform mirrors them.
  const bool mirrored = dot(placement.axes[0], cross(placement.axes[1], placement.axes[2])) < 0;
  for (const openvdb::Vec4I& quad : quads) {
    mesh.faces.push_back({quad[0], quad[2], quad[mirrored ? 3 : 1]});
    mesh.faces.push_back({quad[0], quad[mirrored ? 1 : 3], quad[2]});
  }
  return mesh;
}

}  // namespace skewfield::io
