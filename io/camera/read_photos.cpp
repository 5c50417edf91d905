#include "core/base/parallel.hpp"
#include "core/view/picture.hpp"
#include "core/view/resampler.hpp"
#include "io/camera/capture.hpp"
#include "io/image/image_file.hpp"

namespace skewfield::io {
namespace {

constexpr double kMaxPixels = 2e9;
/// Brighter light, as encoded, is clipped: a glimpse of the sun would leave no precision for the rest.
constexpr float kBrightest = 4;

/// The shot's camera at the size that its photo will have.
Camera cameraFor(const Capture::Shot& shot, double downscale) {
  const auto [width, height] = imageSize(shot.file);
  const Camera& camera = shot.view.camera;
  const double expected = static_cast<double>(width) * camera.height / camera.width;
  if (std::abs(height - expected) > 2 + 0.005 * expected || std::max(width, height) > kLargestPhotoSide) {
    throw FileError(shot.file, fmt::format("it is {} by {} pixels, and its camera is {} by {}; a photo may be resized, "
                                           "up to {} pixels a side, but not turned or cropped",
                                           width, height, camera.width, camera.height, kLargestPhotoSide));
  }
  const auto side = [&](int pixels) { return std::max(1, static_cast<int>(std::lround(pixels / downscale))); };
  return camera.resized(side(width), side(height));
}

/// From a file's own numbers to encoded, premultiplied RGBA.
void encodeRow(const ImageFormat& format, const float* row, std::span<float> encoded) {
  for (size_t at = 0; at < encoded.size(); at += 4, row += format.channels()) {
    const float alpha = format.alpha ? std::min(1.0F, std::max(0.0F, row[format.colours])) : 1;
    for (int channel = 0; channel < 3; ++channel) {
      float value = row[format.colours == 1 ? 0 : channel];
      if (format.premultiplied) value = alpha > 0 ? value / alpha : 0;
      encoded[at + channel] =
          alpha * (format.isFloat() ? std::fmin(toSrgb(std::fmax(value, 0.0F)), kBrightest) : std::min(value, 1.0F));
    }
    encoded[at + 3] = alpha;
  }
}

void readPixels(const Path& file, Photo& photo) {
  ImageReader reader(file);
  const ImageFormat& format = reader.format();
  std::vector<float> pixels, encoded(size_t{4} * format.width);
  photo.texels.reserve(static_cast<size_t>(photo.camera.width) * photo.camera.height);
  const auto keep = [&](std::span<const float> numbers) {
    const auto whole = [](float share) {
      // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is never negative, and lround is a slow call
      return static_cast<uint16_t>(std::min(share, 1.0F) * Photo::kFull + 0.5F);
    };
    const float scale = 1 / photo.peak;
    for (size_t at = 0; at < numbers.size(); at += 4)
      photo.texels.push_back({whole(numbers[at] * scale), whole(numbers[at + 1] * scale),
                              whole(numbers[at + 2] * scale), whole(numbers[at + 3])});
  };
  // Floats have to wait until their peak is known.
  Resampler resampler({format.width, format.height}, {photo.camera.width, photo.camera.height}, 4,
                      [&](std::span<const float> row) {
                        if (format.isFloat()) pixels.insert(pixels.end(), row.begin(), row.end());
                        if (!format.isFloat()) keep(row);
                      });
  constexpr int kRowsAtOnce = 4;
  for (int top = 0; top < format.height; top += kRowsAtOnce) {
    const std::vector<float> rows = reader.read(std::min(kRowsAtOnce, format.height - top));
    for (size_t at = 0; at < rows.size(); at += format.rowNumbers()) {
      encodeRow(format, &rows[at], encoded);
      resampler.add(encoded);
    }
  }
  if (format.isFloat()) photo.peak = std::max(1.0F, std::ranges::max(pixels));
  keep(pixels);
}

}  // namespace

std::vector<Photo> readPhotos(std::span<const Capture::Shot> shots, double downscale, const Monitor& monitor) {
  std::vector<Photo> photos;
  double pixels = 0;
  for (const Capture::Shot& shot : shots) {
    photos.push_back({shot.file.filename().string(), cameraFor(shot, downscale)});
    pixels += static_cast<double>(photos.back().camera.width) * photos.back().camera.height;
  }
  if (pixels > kMaxPixels)
    throw Error("its photos have {:.3g} pixels, past the limit of {:g}; use --downscale", pixels, kMaxPixels);
  const size_t atOnce = size_t{2} * threadCount();
  for (size_t done = 0; done < photos.size(); done += atOnce) {
    monitor.progress("reading", static_cast<double>(done) / static_cast<double>(photos.size()));
    monitor.throwIfStopped();
    parallelFor(std::min(atOnce, photos.size() - done),
                [&](size_t at) { readPixels(shots[done + at].file, photos[done + at]); });
  }
  return photos;
}

}  // namespace skewfield::io
