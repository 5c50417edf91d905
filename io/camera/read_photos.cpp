#include <set>

#include "core/base/parallel.hpp"
#include "core/view/picture.hpp"
#include "core/view/resampler.hpp"
#include "io/camera/masks.hpp"
#include "io/camera/turned_photos.hpp"
#include "io/image/colour_converter.hpp"
#include "io/image/image_file.hpp"

namespace skewfield::io {
namespace {

constexpr double kMaxPixels = 2e9;
/// Brighter light, as encoded, is clipped: a glimpse of the sun would leave no precision for the rest.
constexpr float kBrightest = 4;

/// The shot's camera, upright and at the size that its photo will have.
Camera cameraFor(const Capture::Shot& shot, const ImageReader& reader, double downscale) {
  const auto [left, top, width, height] = reader.turn().shown(reader.picture());
  const Camera camera = turnedUpright(shot.view.camera, shot.cameraIsUpright ? 1 : reader.turn().orientation);
  if (!hasShapeOf(camera, width, height) || std::max(width, height) > kLargestPhotoSide) {
    throw FileError(shot.file, fmt::format("it is {} by {} pixels, and its camera is {} by {}; a photo may be resized, "
                                           "up to {} pixels a side, but not cropped, nor turned except by its EXIF",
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

/// Of encoded, premultiplied RGBA. It is done after a photo has been made smaller, since it is slow.
void convertRow(const ColourConverter& converter, const ImageFormat& format, std::span<float> row) {
  for (size_t at = 0; at < row.size(); at += 4) {
    for (float& value : row.subspan(at, 3)) {
      value = row[at + 3] > 0 ? value / row[at + 3] : 0;
      if (format.isFloat()) value = fromSrgb(value);
    }
  }
  converter.apply(row.data(), row.size() / 4, 4);
  for (size_t at = 0; at < row.size(); at += 4) {
    if (format.colours == 1) row[at + 1] = row[at + 2] = row[at];
    for (float& value : row.subspan(at, 3))
      value = row[at + 3] * std::fmin(toSrgb(std::fmax(value, 0.0F)), format.isFloat() ? kBrightest : 1);
  }
}

void turnUpright(Photo& photo, const Turn& turn) {
  if (turn.orientation == 1) return;
  const LargeVector<Photo::Texel> stored = std::exchange(photo.texels, {});
  photo.texels.reserve(stored.size());
  for (int y = 0; y < photo.camera.height; ++y) {
    for (int x = 0; x < photo.camera.width; ++x) {
      const Rect from = turn.stored({x, y, 1, 1});
      photo.texels.push_back(stored[static_cast<size_t>(from.top) * turn.width + from.left]);
    }
  }
}

void readPixels(const Path& file, Photo& photo) {
  ImageReader reader(file);
  const ImageFormat& format = reader.format();
  const Rect picture = reader.picture();
  Turn turn{reader.turn().orientation, photo.camera.width, photo.camera.height};
  if (turn.swapsAxes()) std::swap(turn.width, turn.height);
  std::optional<ColourConverter> converter;
  if (!reader.tags().colours.isSrgb()) converter.emplace(reader.tags().colours, format.colours);
  std::vector<float> pixels, converted, encoded(size_t{4} * picture.width);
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
  Resampler resampler({picture.width, picture.height}, {turn.width, turn.height}, 4, [&](std::span<const float> row) {
    if (converter) {
      converted.assign(row.begin(), row.end());
      convertRow(*converter, format, converted);
      row = converted;
    }
    if (format.isFloat()) pixels.insert(pixels.end(), row.begin(), row.end());
    if (!format.isFloat()) keep(row);
  });
  for (int y = 0; y < picture.bottom(); ++y) {
    const std::vector<float> row = reader.read(1);
    if (y < picture.top) continue;
    encodeRow(format, &row[static_cast<size_t>(picture.left) * format.channels()], encoded);
    resampler.add(encoded);
  }
  if (format.isFloat()) photo.peak = std::max(1.0F, std::ranges::max(pixels));
  keep(pixels);
  turnUpright(photo, turn);
}

}  // namespace

std::vector<Photo> readPhotos(std::span<const Capture::Shot> shots, double downscale, const Monitor& monitor) {
  std::vector<Photo> photos;
  std::set<std::string> notes;
  double pixels = 0;
  for (const Capture::Shot& shot : shots) {
    const ImageReader reader(shot.file);
    photos.push_back({(shot.name.parent_path() / shot.file.filename()).string(), cameraFor(shot, reader, downscale)});
    notes.insert(reader.notes().begin(), reader.notes().end());
    if (const ColourSpace& space = reader.tags().colours; !space.isSrgb())
      notes.insert("converted photos to sRGB from " + ColourConverter(space, reader.format().colours).name());
    pixels += static_cast<double>(photos.back().camera.width) * photos.back().camera.height;
  }
  for (const std::string& note : notes) monitor.note(note);
  if (pixels > kMaxPixels)
    throw Error("its photos have {:.3g} pixels, past the limit of {:g}; use --downscale", pixels, kMaxPixels);
  const size_t atOnce = size_t{2} * threadCount();
  for (size_t done = 0; done < photos.size(); done += atOnce) {
    monitor.progress("reading", static_cast<double>(done) / static_cast<double>(photos.size()));
    monitor.throwIfStopped();
    parallelFor(std::min(atOnce, photos.size() - done), [&](size_t at) {
      readPixels(shots[done + at].file, photos[done + at]);
      if (!shots[done + at].mask.empty()) readMask(shots[done + at], photos[done + at]);
    });
  }
  const auto masks = std::ranges::count_if(shots, [](const Capture::Shot& shot) { return !shot.mask.empty(); });
  if (masks > 0)
    monitor.note(
        fmt::format("took the masks of {} photos {}", masks,
                    shots[0].maskKind == MaskKind::Subject
                        ? "as outlines of the subject, with empty space around it; --masks obstacles says otherwise"
                        : "as hiding obstacles, behind which the scene goes on; --masks subject says otherwise"));
  if (maskClearBorders(photos)) monitor.note("took the photos' clear borders as unknown, not as empty space");
  return photos;
}

}  // namespace skewfield::io
