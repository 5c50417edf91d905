#include "jobs/source.hpp"

#include "io/mesh/mesh_builder.hpp"

namespace skewfield {
namespace {

/// `make` gives the arrays, and its failures are theirs.
template <typename Make>
Source named(const Path& name, Make make) {
  return sourceHolding(name, aboutFile(name, make));
}

}  // namespace

Source sourceOfMesh(std::span<const Vec3d> vertices, std::span<const uint32_t> corners, size_t cornersPerFace) {
  if (cornersPerFace < 3) throw UsageError("a face has at least 3 corners, not {}", cornersPerFace);
  return named("the mesh", [&] {
    io::MeshBuilder::checkCounts(vertices.size(), corners.size() / cornersPerFace);
    io::MeshBuilder builder;
    for (const Vec3d& vertex : vertices) builder.addVertex(vertex);
    std::vector<int64_t> face;
    for (size_t first = 0; first < corners.size(); first += cornersPerFace) {
      face.assign(&corners[first], &corners[first] + cornersPerFace);
      builder.addPolygon(face);
    }
    return Arrays{builder.finish({}), vertices.size_bytes() + corners.size_bytes()};
  });
}

Source sourceOfPoints(std::span<const double> numbers, size_t width) {
  if (width != 3 && width != 6) throw UsageError("a point has 3 numbers, or 6 with its normal, not {}", width);
  if (numbers.size() / width > kMaxScanPoints) throw UsageError("a scan may have {} points at most", kMaxScanPoints);
  PointCloud cloud;
  for (size_t at = 0; at < numbers.size(); at += width) {
    cloud.points.push_back({numbers[at], numbers[at + 1], numbers[at + 2]});
    if (width == 6) cloud.normals.push_back(Vec3d{numbers[at + 3], numbers[at + 4], numbers[at + 5]}.as<float>());
  }
  return sourceHolding("the points", {std::move(cloud), numbers.size_bytes()});
}

Source sourceOfFormula(Formula formula) {
  const Vec3d size = formula.bounds.size();
  if (!(isFinite(size) && largest(-size) < 0))
    throw UsageError("the bounds must be the lowest x, y and z, and then the highest");
  return sourceHolding("the formula", {std::move(formula)});
}

Source sourceOfVoxels(const io::VoxelArray& array) {
  return named("the voxels", [&] {
    const auto grid = std::make_shared<const VoxelGrid>(io::gridOfArray(array));
    const uint64_t bytes = array.sides[0] * array.sides[1] * array.sides[2] * array.components * sizeof(float);
    return Arrays{io::VolumeSource{.grids = {io::heldGrid(grid, bytes)}, .bytes = bytes}, bytes};
  });
}

Source sourceOfPixels(const void* numbers, Depth depth, const std::array<size_t, 3>& shape) {
  const auto [height, width, channels] = shape;
  if (channels < 1 || channels > 4) throw UsageError("a pixel has 1 to 4 channels, not {}", channels);
  if (std::min(width, height) < 1 || std::max(width, height) > kLargestImageSide)
    throw UsageError("each side of an array of pixels must be 1 to {}", kLargestImageSide);
  const bool alpha = channels % 2 == 0;
  const ImageFormat format{static_cast<int>(width),       static_cast<int>(height),
                           channels < 3 ? 1 : 3,          alpha,
                           alpha && depth >= Depth::Half, depth};
  return named("the image", [&] {
    return Arrays{io::Pixels{format, numbers}, format.rowNumbers() * format.height * bytesOf(depth)};
  });
}

Source sourceOfRows(std::span<const double> numbers, size_t width, std::vector<std::string> names) {
  if (width == 0) throw UsageError("a table needs columns");
  return named("the table", [&] {
    return Arrays{io::PointList{.width = width, .numbers = {numbers.begin(), numbers.end()}, .names = std::move(names)},
                  numbers.size_bytes()};
  });
}

}  // namespace skewfield
