#pragma once
// A box of voxels as a NumPy array or a 3D texture.

#include <functional>
#include <span>

#include "core/base/vec3.hpp"
#include "core/file/files.hpp"
#include "io/dense/array.hpp"

namespace skewfield::io {

struct DenseGrid {
  Vec3i size;
  Vec3d low;  ///< the outer corner of the first voxel, whose centre is half a voxel further in
  double voxelSize = 0;

  Box3d bounds() const { return {low, low + size.as<double>() * voxelSize}; }
  Vec3d centreOf(const Vec3i& voxel) const { return low + (voxel.as<double>() + Vec3d::all(0.5)) * voxelSize; }
};

/// Gives the value at each of some places.
using DenseSource = std::function<void(std::span<const Vec3d> places, std::span<double> values)>;

/// True for .npy, .ktx2 and .dds.
bool isDenseFile(const Path& path);
/// The JSON file that holds a dense file's bounds.
inline Path boundsFileOf(const Path& path) { return path.string() + ".json"; }

/// Writes distances, a slice at a time, and their bounds file. An array is indexed [x, y, z] and holds floats. A
/// texture has x changing fastest, and holds half floats if those have the range.
void writeDense(const Path& path, const DenseGrid& grid, const DenseSource& source);
/// What its .npy would hold.
Array denseArray(const DenseGrid& grid, const DenseSource& source);

}  // namespace skewfield::io
