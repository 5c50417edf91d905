#include "core/view/photo.hpp"

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

Photo shrunk(const Photo& photo, int factor) {
  const Camera& camera = photo.camera;
  const int width = std::max(1, camera.width / factor), height = std::max(1, camera.height / factor);
  Photo small{photo.name, camera.resized(width, height), photo.peak};
  const auto edge = [](int at, int from, int to) { return static_cast<int>(int64_t{at} * from / to); };
  for (int at = 0; at < width * height; ++at) {
    std::array<double, 4> sum{};
    double count = 0;
    bool known = true;
    for (int y = edge(at / width, camera.height, height); y < edge(at / width + 1, camera.height, height); ++y) {
      for (int x = edge(at % width, camera.width, width); x < edge(at % width + 1, camera.width, width); ++x, ++count) {
        for (size_t channel = 0; channel < sum.size(); ++channel) sum[channel] += photo.at(x, y)[channel];
        known = known && photo.knows(x, y);
      }
    }
    std::ranges::transform(sum, small.texels.emplace_back().begin(),
                           [&](double total) { return static_cast<uint16_t>(total / count); });
    small.masked.push_back(!known);
  }
  return small;
}

}  // namespace

std::vector<Photo> thumbnailsOf(std::span<const Photo> photos, int side) {
  std::vector<Photo> thumbnails(photos.size());
  parallelFor(photos.size(), [&](size_t index) {
    const double across = std::sqrt(static_cast<double>(photos[index].texels.size()));
    thumbnails[index] = shrunk(photos[index], std::max(1, static_cast<int>(std::lround(across / side))));
  });
  return thumbnails;
}

}  // namespace skewfield
