#include "jobs/page/scene.hpp"

#include <Imath/half.h>
#include <zlib.h>

#include <cstring>

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

/// With the next, it bounds what a page asks of a laptop's graphics.
constexpr double kMostSceneCells = 1 << 24;
constexpr double kMostSceneCellsAcross = 500;

/// Byte 0 of every item, then byte 1 and so on, each as its difference from the one before; and then zlib, which a
/// browser can unpack by itself.
std::string packed(std::string_view items, size_t itemBytes) {
  std::vector<Bytef> planes;
  planes.reserve(items.size());
  char before = 0;
  for (size_t plane = 0; plane < itemBytes; ++plane) {
    for (size_t at = plane; at < items.size(); at += itemBytes)
      planes.push_back(static_cast<Bytef>(items[at] - std::exchange(before, items[at])));
  }
  uLongf size = compressBound(planes.size());
  std::string bytes(size, '\0');
  if (compress(reinterpret_cast<Bytef*>(bytes.data()), &size, planes.data(), planes.size()) != Z_OK)
    throw std::bad_alloc();
  bytes.resize(size);
  return bytes;
}

}  // namespace

uint8_t Scene::byteOf(double value) {
  return static_cast<uint8_t>(std::lround(UINT8_MAX * std::sqrt(std::fmin(std::fmax(value / kFullCell, 0), 1))));
}

void Scene::setShader(const io::ShaderModel& shader) {
  code = shader.code();
  data = {packed(shader.buffer(), sizeof(uint32_t))};
}

void Scene::setCells(const Box3d& bounds, double finest, const SceneLimits& limits) {
  const Vec3d size = bounds.size();
  const double cell = limits.coarseness * std::max({finest, std::cbrt(size.x * size.y * size.z / kMostSceneCells),
                                                    largest(size) / kMostSceneCellsAcross});
  const Vec3i count = io::denseSizeOf(size / cell) + Vec3i::all(2);
  cells = {count, bounds.centre() - count.as<double>() * (cell / 2), cell};
  box = cells->bounds();
  lowered = cell > finest;
}

void Scene::addFrame(const CellSource& source) {
  const io::DenseGrid& grid = cells.value();
  const size_t cellBytes = sort == Sort::Glow ? 4 : 2, sliceBytes = cellBytes * grid.size.x * grid.size.y;
  std::vector<uint8_t> bytes(sliceBytes * grid.size.z);
  parallelFor(grid.size.z, [&](size_t z) {
    std::vector<Vec3d> places;
    for (Vec3i at{0, 0, static_cast<int>(z)}; at.y < grid.size.y; ++at.y) {
      for (at.x = 0; at.x < grid.size.x; ++at.x) places.push_back(grid.centreOf(at));
    }
    source(places, std::span(bytes).subspan(z * sliceBytes, sliceBytes));
  });
  data.push_back(packed({reinterpret_cast<const char*>(bytes.data()), bytes.size()}, cellBytes));
}

void Scene::addDistances(const io::DenseSource& source) {
  addFrame([&](std::span<const Vec3d> places, std::span<uint8_t> bytes) {
    std::vector<double> distances(places.size());
    source(places, distances);
    for (size_t at = 0; at < places.size(); ++at) {
      const uint16_t half =
          imath_float_to_half(static_cast<float>(std::fmax(std::fmin(distances[at] / largest(box.size()), 2), -2)));
      std::memcpy(&bytes[at * sizeof half], &half, sizeof half);
    }
  });
}

double Scene::bytes() const {
  double sum = 0;
  for (const std::string& part : data) sum += static_cast<double>(part.size());
  return isWhole() ? sum : sum * static_cast<double>(frames.size()) / static_cast<double>(data.size());
}

}  // namespace skewfield
