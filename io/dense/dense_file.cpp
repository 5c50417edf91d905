#include "io/dense/dense_file.hpp"

#include <Imath/half.h>

#include <nlohmann/json.hpp>

#include "core/file/atomic_file.hpp"
#include "core/file/bytes.hpp"
#include "io/dense/texture_headers.hpp"
#include "io/text/npy_header.hpp"

namespace skewfield::io {
namespace {

/// Half floats serve if they reach across the grid, and still tell a thousandth of a voxel.
bool fitsHalfFloats(const DenseGrid& grid) {
  return length(grid.bounds().size()) < HALF_MAX && grid.voxelSize > 1000 * HALF_DENORM_MIN;
}

nlohmann::ordered_json describe(const DenseGrid& grid, bool isArray, bool half) {
  const auto numbers = [](const auto& vector) { return nlohmann::ordered_json{vector.x, vector.y, vector.z}; };
  return {{"bounds", {{"min", numbers(grid.low)}, {"max", numbers(grid.bounds().high)}}},
          {"size", numbers(grid.size)},
          {"voxel_size", grid.voxelSize},
          {"first_voxel_centre", numbers(grid.centreOf({}))},
          {"fastest_axis", isArray ? "z" : "x"},
          {"type", half ? "float16" : "float32"}};
}

std::string headerOf(const Path& path, const DenseGrid& grid, uint32_t valueBytes) {
  const auto [low, high] = grid.bounds();
  const auto [x, y, z] = grid.size.as<size_t>();
  if (extensionOf(path) == ".npy") return npyHeader(std::array{x, y, z}, "f4");
  if (extensionOf(path) == ".dds") return ddsHeader(grid.size, valueBytes);
  return ktx2Header(grid.size, valueBytes,
                    fmt::format("{} {} {} {} {} {}", low.x, low.y, low.z, high.x, high.y, high.z));
}

/// Calls `use` with the bytes of each slice.
void forSlices(const DenseGrid& grid, const DenseSource& source, bool isArray, bool half,
               const std::function<void(std::string_view)>& use) {
  if (grid.voxelSize < 1e-30 || length(grid.bounds().size()) > 1e30)
    throw Error("floats cannot hold distances in voxels of size {:g}; scale the mesh before fitting", grid.voxelSize);
  const int slow = isArray ? 0 : 2, fast = 2 - slow;
  std::vector<Vec3d> places;
  for (Vec3i voxel; voxel[slow] < grid.size[slow]; ++voxel[slow]) {
    places.clear();
    for (voxel.y = 0; voxel.y < grid.size.y; ++voxel.y) {
      for (voxel[fast] = 0; voxel[fast] < grid.size[fast]; ++voxel[fast]) places.push_back(grid.centreOf(voxel));
    }
    std::vector<double> values(places.size());
    source(places, values);
    ByteWriter slice;
    for (const double value : values)
      half ? slice.put(imath_float_to_half(static_cast<float>(value))) : slice.put(static_cast<float>(value));
    use(slice.bytes());
  }
}

}  // namespace

bool isDenseFile(const Path& path) {
  const std::string extension = extensionOf(path);
  return extension == ".npy" || extension == ".ktx2" || extension == ".dds";
}

Array denseArray(const DenseGrid& grid, const DenseSource& source) {
  const auto [x, y, z] = grid.size.as<size_t>();
  Array array{Depth::Float, {x, y, z}};
  array.bytes.reserve(x * y * z * sizeof(float));
  forSlices(grid, source, true, false, [&](std::string_view slice) { array.bytes += slice; });
  return array;
}

void writeDense(const Path& path, const DenseGrid& grid, const DenseSource& source) {
  const bool isArray = extensionOf(path) == ".npy", half = !isArray && fitsHalfFloats(grid);
  AtomicFile file(path), boundsFile(boundsFileOf(path));
  file.write(headerOf(path, grid, half ? 2 : 4));
  forSlices(grid, source, isArray, half, [&](std::string_view slice) { file.write(slice); });
  boundsFile.write(describe(grid, isArray, half).dump(2) + '\n');
  file.commit();
  boundsFile.commit();
}

}  // namespace skewfield::io
