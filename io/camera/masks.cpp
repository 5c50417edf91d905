#include "io/camera/masks.hpp"

#include "core/view/resampler.hpp"
#include "io/camera/photo_finder.hpp"
#include "io/image/image_file.hpp"

namespace skewfield::io {
namespace {

constexpr std::string_view kDynamicMask = "dynamic_mask_";
/// Of a side. A strong barrel distortion leaves about this much.
constexpr double kWidestBorder = 0.12;
/// Of a pixel; less is a resized mask's ringing.
constexpr float kLeastMasked = 0.02F;
/// Masks hold 0 and 255, or 0 and 1, or a JPEG's version of the first.
constexpr float kMaskCut = 0.25F;

Path maskBeside(const Capture::Shot& shot) {
  const Path &photo = shot.file, folder = photo.parent_path();
  std::vector<Path> places{folder / (std::string(kDynamicMask) + photo.stem().string() + ".png")};
  // COLMAP's masks/ mirrors the folder of photos, which a rig divides further.
  Path root = folder / "..", inner = photo.filename();
  for (int depth = 0; depth < 2; ++depth, root /= "..", inner = folder.filename() / inner) {
    places.push_back(root / "masks" / Path(inner).concat(".png"));
    places.push_back(root / "masks" / Path(inner).replace_extension(".png"));
  }
  std::error_code error;
  for (const Path& place : places) {
    if (std::filesystem::is_regular_file(place, error)) return place;
  }
  return {};
}

bool isClearOnlyAtEdges(const Photo& photo) {
  const int width = photo.camera.width, height = photo.camera.height;
  const auto across = static_cast<int>(std::ceil(kWidestBorder * width)),
             down = static_cast<int>(std::ceil(kWidestBorder * height));
  for (int y = down; y < height - down; ++y) {
    for (int x = across; x < width - across; ++x) {
      if (Photo::alpha(photo.at(x, y)) < 1 - kLeastMasked) return false;
    }
  }
  return width > 2 * across && height > 2 * down;
}

}  // namespace

bool isDynamicMask(const Path& file) { return file.filename().string().starts_with(kDynamicMask); }

void findMasks(Capture& capture) {
  std::vector<View> named;
  for (const Capture::Shot& shot : capture.shots) {
    if (!shot.view.mask.empty()) named.push_back({.photo = shot.view.mask});
  }
  const Path near = capture.source.parent_path();
  PhotoFinder finder(named, std::array{near, near / "masks"});
  for (Capture::Shot& shot : capture.shots) {
    if (shot.file.empty()) continue;
    // One that is named and missing is reported when it is read.
    shot.mask = shot.view.mask.empty() ? maskBeside(shot) : finder.find(shot.view.mask).value_or(near / shot.view.mask);
    std::error_code error;
    if (std::filesystem::equivalent(shot.mask, shot.file, error) && !shot.view.mask.empty())
      shot.mask = near / shot.view.mask;
  }
}

void readMask(const Capture::Shot& shot, Photo& photo) {
  ImageReader reader(shot.mask);
  const ImageFormat& format = reader.format();
  const Camera& camera = photo.camera;
  // One with no turn of its own lies as the camera does, unless its shape says otherwise.
  const auto fits = [&](int orientation) {
    const Rect shown = Turn{orientation, format.width, format.height}.shown();
    return std::abs(1.0 * shown.width * camera.height / shown.height - camera.width) < 2 + 0.02 * camera.width;
  };
  const int own = reader.turn().orientation, asCamera = shot.cameraIsUpright ? 1 : shot.orientation;
  const int orientation = own != 1 ? own : fits(asCamera) ? asCamera : fits(1) ? 1 : shot.orientation;
  if (!fits(orientation))
    throw FileError(shot.mask, fmt::format("it is {} by {} pixels, which is not the shape of its photo", format.width,
                                           format.height));
  Turn turn{orientation, camera.width, camera.height};
  if (turn.swapsAxes()) std::swap(turn.width, turn.height);

  const std::vector<float> numbers = reader.read(format.height);
  std::vector<float> shades(numbers.size() / format.channels());
  for (size_t at = 0; at < shades.size(); ++at) {
    const float* pixel = &numbers[at * format.channels()];
    shades[at] = *std::max_element(pixel, pixel + format.colours) * (format.alpha ? pixel[format.colours] : 1);
  }
  const float cut = kMaskCut * std::ranges::max(shades);
  for (float& shade : shades) shade = (shade > cut) == isDynamicMask(shot.mask) ? 1 : 0;
  photo.masked.resize(photo.texels.size());
  int y = 0;
  Resampler resampler({format.width, format.height}, {turn.width, turn.height}, 1, [&](std::span<const float> row) {
    for (int x = 0; x < turn.width; ++x) {
      const Rect shown = turn.shown({x, y, 1, 1});
      photo.masked[static_cast<size_t>(shown.top) * camera.width + shown.left] = row[x] > kLeastMasked;
    }
    ++y;
  });
  for (size_t at = 0; at < shades.size(); at += format.width)
    resampler.add(std::span(shades).subspan(at, format.width));
}

bool maskClearBorders(std::span<Photo> photos) {
  if (!std::ranges::all_of(photos, isClearOnlyAtEdges) || std::ranges::all_of(photos, &Photo::opaque)) return false;
  for (Photo& photo : photos) {
    photo.masked.resize(photo.texels.size());
    for (size_t at = 0; at < photo.texels.size(); ++at) {
      if (Photo::alpha(photo.texels[at]) < 1 - kLeastMasked) photo.masked[at] = true;
      photo.texels[at][3] = static_cast<uint16_t>(Photo::kFull);
    }
  }
  return true;
}

}  // namespace skewfield::io
