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
/// So many masks, spread through a capture, tell their kind.
constexpr size_t kMasksJudged = 9;
/// Masks of a subject cover at least this share of a photo's edge. A bust leaves its foot open, and a sky covers about
/// half.
constexpr double kSubjectEdgeShare = 0.6;
/// Masks that differ in less than this share of their pixels are one mask, as of a fisheye's circle or a rig.
constexpr double kSameMaskWithin = 1e-3;

/// As it is stored, with 1 where it masks.
struct MaskImage {
  int width, height, orientation;
  std::vector<float> shades;
};

MaskImage readMaskImage(const Path& file) {
  ImageReader reader(file);
  const ImageFormat& format = reader.format();
  const std::vector<float> numbers = reader.read(format.height);
  std::vector<float> shades(numbers.size() / format.channels());
  for (size_t at = 0; at < shades.size(); ++at) {
    const float* pixel = &numbers[at * format.channels()];
    shades[at] = *std::max_element(pixel, pixel + format.colours) * (format.alpha ? pixel[format.colours] : 1);
  }
  const float cut = kMaskCut * std::ranges::max(shades);
  const bool whiteMasks = isDynamicMask(file);
  for (float& shade : shades) shade = (shade > cut) == whiteMasks ? 1 : 0;
  return {format.width, format.height, reader.turn().orientation, std::move(shades)};
}

double edgeShareOf(const MaskImage& mask) {
  const size_t width = mask.width, last = mask.shades.size() - 1;
  double masked = 0;
  for (size_t x = 0; x < width; ++x) masked += mask.shades[x] + mask.shades[last - x];
  for (size_t start = 0; start <= last; start += width) masked += mask.shades[start] + mask.shades[last - start];
  return masked / (2.0 * (mask.width + mask.height));
}

bool areAlike(const MaskImage& one, const MaskImage& other) {
  if (one.shades.size() != other.shades.size()) return false;
  double differing = 0;
  for (size_t at = 0; at < one.shades.size(); ++at) differing += std::abs(one.shades[at] - other.shades[at]);
  return differing < kSameMaskWithin * static_cast<double>(one.shades.size());
}

MaskKind judgeMasks(std::span<const Capture::Shot> shots) try {
  std::vector<Path> files;
  for (const Capture::Shot& shot : shots) {
    if (!shot.mask.empty() && !isDynamicMask(shot.mask)) files.push_back(shot.mask);
  }
  if (files.empty()) return MaskKind::Obstacles;
  const MaskImage first = readMaskImage(files[0]);
  const size_t count = std::min(kMasksJudged, files.size());
  size_t around = 0, alike = 0;
  for (size_t index = 0; index < count; ++index) {
    const MaskImage mask = index == 0 ? first : readMaskImage(files[index * files.size() / count]);
    around += edgeShareOf(mask) >= kSubjectEdgeShare ? 1 : 0;
    alike += areAlike(mask, first) ? 1 : 0;
  }
  return 2 * around > count && alike < count ? MaskKind::Subject : MaskKind::Obstacles;
} catch (const Error&) {
  // A mask that cannot be read is reported with its photo.
  return MaskKind::Obstacles;
}

/// `share` of the pixel is masked.
void applyMask(MaskKind kind, float share, Photo& photo, size_t at) {
  Photo::Texel& texel = photo.texels[at];
  const float alpha = Photo::alpha(texel);
  if (kind == MaskKind::Obstacles) {
    photo.masked[at] = share > kLeastMasked && alpha > kLeastMasked;
  } else if (alpha > 0) {
    const float kept = std::clamp((1 - share) / alpha, 0.0F, 1.0F);
    for (uint16_t& number : texel) number = static_cast<uint16_t>(std::lrint(kept * static_cast<float>(number)));
  }
}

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
  const MaskKind kind = judgeMasks(capture.shots);
  for (Capture::Shot& shot : capture.shots) shot.maskKind = kind;
}

void readMask(const Capture::Shot& shot, Photo& photo) {
  const MaskImage mask = readMaskImage(shot.mask);
  const Camera& camera = photo.camera;
  // One with no turn of its own lies as the camera does, unless its shape says otherwise.
  const auto fits = [&](int orientation) {
    const Rect shown = Turn{orientation, mask.width, mask.height}.shown();
    return std::abs(1.0 * shown.width * camera.height / shown.height - camera.width) < 2 + 0.02 * camera.width;
  };
  const int own = mask.orientation, asCamera = shot.cameraIsUpright ? 1 : shot.orientation;
  const int orientation = own != 1 ? own : fits(asCamera) ? asCamera : fits(1) ? 1 : shot.orientation;
  if (!fits(orientation))
    throw FileError(shot.mask,
                    fmt::format("it is {} by {} pixels, which is not the shape of its photo", mask.width, mask.height));
  Turn turn{orientation, camera.width, camera.height};
  if (turn.swapsAxes()) std::swap(turn.width, turn.height);

  if (shot.maskKind == MaskKind::Obstacles) photo.masked.resize(photo.texels.size());
  int y = 0;
  Resampler resampler({mask.width, mask.height}, {turn.width, turn.height}, 1, [&](std::span<const float> row) {
    for (int x = 0; x < turn.width; ++x) {
      const Rect shown = turn.shown({x, y, 1, 1});
      applyMask(shot.maskKind, row[x], photo, static_cast<size_t>(shown.top) * camera.width + shown.left);
    }
    ++y;
  });
  for (size_t at = 0; at < mask.shades.size(); at += mask.width)
    resampler.add(std::span(mask.shades).subspan(at, mask.width));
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
