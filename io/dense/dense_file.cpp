#include "io/dense/dense_file.hpp"

#include <Imath/half.h>

#include <nlohmann/json.hpp>

#include "core/file/atomic_file.hpp"
#include "core/file/bytes.hpp"
#include "io/dense/texture_headers.hpp"
#include "io/image/image_file.hpp"
#include "io/text/npy_header.hpp"

namespace skewfield::io {
namespace {

constexpr double kMaxDenseVoxels = 1 << 30;  ///< That is 4 GB of floats.
constexpr int kMaxDenseSide = 16384;         ///< No graphics interface takes a longer texture.

using Description = nlohmann::ordered_json;

Description describe(const DenseGrid& grid, const DenseContents& contents, bool isArray, const char* type) {
  const auto numbers = [](const auto& vector) { return Description{vector.x, vector.y, vector.z}; };
  Description description{{"bounds", {{"min", numbers(grid.low)}, {"max", numbers(grid.bounds().high)}}},
                          {"size", numbers(grid.size)},
                          {"voxel_size", grid.voxelSize},
                          {"first_voxel_centre", numbers(grid.centreOf({}))},
                          {"fastest_axis", isArray ? "z" : "x"},
                          {"type", type}};
  for (const DenseContents::Channel& channel : contents.channels)
    description["channels"].push_back({{"name", channel.name}, {"offset", 0.0}, {"scale", 1.0}});
  return description;
}

std::string headerOf(const Path& path, const DenseGrid& grid, const Texel& texel) {
  const auto [low, high] = grid.bounds();
  const auto [x, y, z] = grid.size.as<size_t>();
  const std::array<size_t, 4> shape{x, y, z, texel.channels};
  if (extensionOf(path) == ".npy") return npyHeader(std::span(shape).first(texel.channels > 1 ? 4 : 3), "f4");
  if (extensionOf(path) == ".dds") return ddsHeader(grid.size, texel);
  return ktx2Header(grid.size, texel, fmt::format("{} {} {} {} {} {}", low.x, low.y, low.z, high.x, high.y, high.z));
}

/// Calls `use` with the bytes of each slice. Channels past those given are zero.
void forSlices(const DenseGrid& grid, const DenseSource& source, size_t given, bool isArray, const Texel& texel,
               const std::function<void(std::string_view)>& use) {
  const int slow = isArray ? 0 : 2, fast = 2 - slow;
  std::vector<Vec3d> places;
  for (Vec3i voxel; voxel[slow] < grid.size[slow]; ++voxel[slow]) {
    places.clear();
    for (voxel.y = 0; voxel.y < grid.size.y; ++voxel.y) {
      for (voxel[fast] = 0; voxel[fast] < grid.size[fast]; ++voxel[fast]) places.push_back(grid.centreOf(voxel));
    }
    std::vector<double> values(places.size() * given);
    source(places, values);
    ByteWriter slice;
    for (size_t place = 0; place < places.size(); ++place) {
      for (size_t channel = 0; channel < texel.channels; ++channel) {
        const auto value = static_cast<float>(channel < given ? values[place * given + channel] : 0);
        texel.half ? slice.put(imath_float_to_half(value)) : slice.put(value);
      }
    }
    use(slice.bytes());
  }
}

Description writeVoxels(const Path& path, const DenseGrid& grid, const DenseContents& contents,
                        const DenseSource& source) {
  const bool isArray = extensionOf(path) == ".npy";
  const auto given = static_cast<uint32_t>(contents.channels.size());
  // Few cards can filter a texture of three channels.
  const Texel texel{!isArray && given == 3 ? 4 : given, !isArray && contents.half};
  AtomicFile file(path);
  file.write(headerOf(path, grid, texel));
  forSlices(grid, source, given, isArray, texel, [&](std::string_view slice) { file.write(slice); });
  file.commit();
  return describe(grid, contents, isArray, texel.half ? "float16" : "float32");
}

Description writeAtlas(const Path& path, const DenseGrid& grid, const DenseContents& contents,
                       const DenseSource& source) {
  const auto [width, height, depth] = grid.size;
  const int columns = std::min(depth, static_cast<int>(std::ceil(std::sqrt(1.0 * depth * height / width)))),
            rows = (depth + columns - 1) / columns;
  if (std::max(columns * width, rows * height) > kMaxDenseSide)
    throw Error("an atlas of {} by {} pixels passes the limit of {} a side; use larger voxels", columns * width,
                rows * height, kMaxDenseSide);
  const bool whole = extensionOf(path) == ".png";
  const size_t given = contents.channels.size();
  const ImageFormat format{columns * width,      rows * height,
                           given == 1 ? 1 : 3,   given == 4,
                           given == 4 && !whole, whole ? Depth::Short : contents.half ? Depth::Half : Depth::Float};
  Description description = describe(grid, contents, false, whole ? "unorm16" : contents.half ? "float16" : "float32");
  description["tiles"] = {columns, rows};
  for (size_t channel = 0; channel < given && whole; ++channel) {
    const auto& [name, low, high] = contents.channels[channel];
    description["channels"][channel].update({{"offset", low}, {"scale", high - low}});
  }
  ImageWriter writer(path, format);
  for (int row = 0; row < format.height; ++row) {
    std::vector<Vec3d> places;
    for (int z = row / height * columns; z < std::min(depth, (row / height + 1) * columns); ++z) {
      for (int x = 0; x < width; ++x) places.push_back(grid.centreOf({x, row % height, z}));
    }
    std::vector<double> values(places.size() * given);
    source(places, values);
    std::vector<float> pixels(format.rowNumbers());
    for (size_t at = 0; at < values.size(); ++at) {
      const auto& [name, low, high] = contents.channels[at % given];
      pixels[at / given * format.channels() + at % given] =
          static_cast<float>(whole ? std::fmin(std::fmax((values[at] - low) / (high - low), 0), 1) : values[at]);
    }
    writer.write(pixels);
  }
  return description;
}

}  // namespace

Vec3i denseSizeOf(const Vec3d& voxels) {
  Vec3d size;
  // Bounds that are a whole number of voxels may have been rounded up.
  for (int axis = 0; axis < 3; ++axis) size[axis] = std::max(1.0, std::ceil(voxels[axis] - 1e-6));
  if (!(size.x * size.y * size.z <= kMaxDenseVoxels && largest(size) <= kMaxDenseSide)) {
    throw Error(
        "{:g} by {:g} by {:g} voxels pass a dense grid's limit of {} across and {:.0f} in all; use larger voxels, "
        "or bake to .vdb",
        size.x, size.y, size.z, kMaxDenseSide, kMaxDenseVoxels);
  }
  return size.as<int>();
}

bool isDenseFile(const Path& path) {
  const std::string extension = extensionOf(path);
  return extension == ".npy" || extension == ".ktx2" || extension == ".dds";
}

bool isAtlasFile(const Path& path) { return extensionOf(path) == ".png" || extensionOf(path) == ".exr"; }

Array denseArray(const DenseGrid& grid, const DenseSource& source) {
  const auto [x, y, z] = grid.size.as<size_t>();
  Array array{Depth::Float, {x, y, z}};
  array.bytes.reserve(x * y * z * sizeof(float));
  forSlices(grid, source, 1, true, {}, [&](std::string_view slice) { array.bytes += slice; });
  return array;
}

void writeDense(const Path& path, const DenseGrid& grid, const DenseContents& contents, const DenseSource& source) {
  AtomicFile boundsFile(boundsFileOf(path));
  const Description description = (isAtlasFile(path) ? writeAtlas : writeVoxels)(path, grid, contents, source);
  boundsFile.write(description.dump(2, ' ', false, Description::error_handler_t::replace) + '\n');
  boundsFile.commit();
}

}  // namespace skewfield::io
