#pragma once

#include <variant>

#include "io/dense/voxel_array.hpp"
#include "io/image/image_file.hpp"
#include "io/points/point_file.hpp"
#include "io/vdb/volume_io.hpp"

namespace skewfield {

/// A caller's data, as its file would have been read.
struct Arrays {
  std::variant<Mesh, io::VolumeSource, io::Pixels, io::PointList> values;
  uint64_t bytes = 0;
};

/// What a model is fitted to, or measured against.
struct Source {
  Path path;  ///< or what messages call the arrays
  std::shared_ptr<const Arrays> arrays;

  uint64_t bytes() const { return arrays ? arrays->bytes : fileSize(path); }
  /// Null for a file. A kind is given only the arrays that it takes.
  template <typename Values>
  const Values* held() const {
    return arrays ? std::get_if<Values>(&arrays->values) : nullptr;
  }
};

/// Each checks its arrays. Only pixels are not copied. skewfield.h says what the numbers mean.
Source sourceOfMesh(std::span<const Vec3d> vertices, std::span<const uint32_t> corners, size_t cornersPerFace);
Source sourceOfVoxels(const io::VoxelArray& array);
Source sourceOfPixels(const void* numbers, Depth depth, const std::array<size_t, 3>& shape);
Source sourceOfRows(std::span<const double> numbers, size_t width, std::vector<std::string> names);

template <typename Values>
bool holds(const Source& source) {
  return source.held<Values>() != nullptr;
}

}  // namespace skewfield
