#pragma once

#include <variant>

#include "codec/container/container.hpp"
#include "core/mesh/closed_mesh.hpp"
#include "core/mesh/implicit.hpp"
#include "core/mesh/operation.hpp"
#include "core/mesh/point_cloud.hpp"
#include "io/dense/voxel_array.hpp"
#include "io/image/image_file.hpp"
#include "io/points/point_file.hpp"
#include "io/vdb/volume_io.hpp"

namespace skewfield {

struct Arrays;

/// What a model is fitted to, or measured against.
struct Source {
  Path path;  ///< or what messages call the arrays
  std::shared_ptr<const Arrays> arrays;

  uint64_t bytes() const;
  /// Null for a file. A kind is given only the arrays that it takes.
  template <typename Values>
  const Values* held() const;
};

/// A solid that is where a function is negative.
struct Formula {
  ValueFunction function;
  Box3d bounds;
};

/// A solid that is made from others, a step at a time.
struct Recipe {
  struct Combine {
    Operation operation;
    Source operand;
    double blend = 0;  ///< the radius of the seam
  };
  struct Offset {
    double distance;
  };
  struct Hollow {
    double thickness;
  };

  Source first;
  std::vector<std::variant<Combine, Offset, Hollow, Placement>> steps;
};

/// A caller's data, as its file would have been read. A container is a model.
struct Arrays {
  std::variant<Mesh, io::VolumeSource, io::Pixels, io::PointList, PointCloud, ClosedMesh, Formula, Recipe, Container>
      values;
  uint64_t bytes = 0;
};

inline uint64_t Source::bytes() const { return arrays ? arrays->bytes : fileSize(path); }

template <typename Values>
const Values* Source::held() const {
  return arrays ? std::get_if<Values>(&arrays->values) : nullptr;
}

inline Source sourceHolding(const Path& name, Arrays arrays) {
  return {name, std::make_shared<const Arrays>(std::move(arrays))};
}

/// Each checks its arrays. Only pixels are not copied. skewfield.h says what the numbers mean.
Source sourceOfMesh(std::span<const Vec3d> vertices, std::span<const uint32_t> corners, size_t cornersPerFace);
Source sourceOfPoints(std::span<const double> numbers, size_t width);
Source sourceOfFormula(Formula formula);
Source sourceOfVoxels(const io::VoxelArray& array);
Source sourceOfPixels(const void* numbers, Depth depth, const std::array<size_t, 3>& shape);
Source sourceOfRows(std::span<const double> numbers, size_t width, std::vector<std::string> names);

template <typename Values>
bool holds(const Source& source) {
  return source.held<Values>() != nullptr;
}

}  // namespace skewfield
