#pragma once
// A box of voxels as a NumPy array, a 3D texture, or an atlas of its slices.

#include <functional>
#include <span>
#include <vector>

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

struct DenseContents {
  struct Channel {
    std::string name;
    double low = 0, high = 1;  ///< the values that black and white stand for, in a .png
  };

  std::vector<Channel> channels;  ///< up to kMaxDenseChannels
  bool half = false;              ///< half floats will do, in a format that has them
};

constexpr size_t kMaxDenseChannels = 4;

/// Gives each channel's value at each of some places.
using DenseSource = std::function<void(std::span<const Vec3d> places, std::span<double> values)>;

/// The whole voxels that cover this many. Throws if they pass the limits.
Vec3i denseSizeOf(const Vec3d& voxels);

/// True for .npy, .ktx2 and .dds.
bool isDenseFile(const Path& path);
/// True for .png and .exr.
bool isAtlasFile(const Path& path);
/// The JSON file that holds a dense file's bounds.
inline Path boundsFileOf(const Path& path) { return path.string() + ".json"; }

/// Writes the values, a part at a time, and their bounds file. An array is indexed [x, y, z] and holds floats. A
/// texture has x changing fastest. An atlas has a tile for each z, by rows from the top left.
void writeDense(const Path& path, const DenseGrid& grid, const DenseContents& contents, const DenseSource& source);
/// What the .npy of one channel would hold.
Array denseArray(const DenseGrid& grid, const DenseSource& source);

}  // namespace skewfield::io
