#include "core/view/film.hpp"

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr int kPatchSide = 16;  ///< Nearby rays read the same parts of a model.
constexpr int kPatchRowsPerReport = 4;

void renderPatch(const Camera& camera, int raysPerSide, const Shader& shader, int left, int top, Picture& picture) {
  std::vector<Vec3d> directions;
  std::vector<Pixel*> pixels;
  for (int y = top * raysPerSide; y < std::min(top + kPatchSide, camera.height) * raysPerSide; ++y) {
    for (int x = left * raysPerSide; x < std::min(left + kPatchSide, camera.width) * raysPerSide; ++x) {
      directions.push_back(camera.direction((x + 0.5) / raysPerSide, (y + 0.5) / raysPerSide));
      pixels.push_back(&picture.pixels[static_cast<size_t>(y / raysPerSide) * camera.width + x / raysPerSide]);
    }
  }
  std::vector<Pixel> results(directions.size());
  shader(directions, results);
  const float share = 1 / static_cast<float>(raysPerSide * raysPerSide);
  for (size_t ray = 0; ray < results.size(); ++ray) {
    pixels[ray]->colour += results[ray].colour * share;
    pixels[ray]->alpha += results[ray].alpha * share;
  }
}

}  // namespace

Picture renderPicture(const Camera& camera, int raysPerSide, const Shader& shader, const Monitor& monitor) {
  Picture picture{camera.width, camera.height, std::vector<Pixel>(static_cast<size_t>(camera.width) * camera.height)};
  const int across = (camera.width + kPatchSide - 1) / kPatchSide;
  for (int top = 0; top < camera.height; top += kPatchRowsPerReport * kPatchSide) {
    monitor.progress("rendering", static_cast<double>(top) / camera.height);
    monitor.throwIfStopped();
    parallelFor(static_cast<size_t>(across) * kPatchRowsPerReport, [&](size_t index) {
      const auto patch = static_cast<int>(index);
      renderPatch(camera, raysPerSide, shader, patch % across * kPatchSide, top + patch / across * kPatchSide, picture);
    });
  }
  monitor.progress("rendering", 1);
  return picture;
}

void addBackdrop(Picture& picture) {
  for (size_t at = 0; at < picture.pixels.size(); ++at) {
    const float down = static_cast<float>(at) / static_cast<float>(picture.pixels.size());
    Pixel& pixel = picture.pixels[at];
    pixel = {pixel.colour + Vec3f{0.045F, 0.055F, 0.075F} * ((1 - 0.75F * down) * (1 - pixel.alpha)), 1};
  }
}

}  // namespace skewfield
