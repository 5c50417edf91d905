#pragma once

#include "core/base/monitor.hpp"
#include "core/view/photo.hpp"
#include "io/camera/camera_file.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {

/// What a mask leaves out: all but the subject, or things such as passers-by, behind which the scene goes on.
enum class MaskKind { Subject, Obstacles };

/// Cameras, and the photos that they took.
struct Capture {
  struct Shot {
    View view;  ///< with a width of zero if only the missing photo could tell it
    Path file;  ///< empty if the photo is missing
    Path name;  ///< the photo's, with as much of its folder as tells it from the others
    Path mask;  ///< empty if it has none
    MaskKind maskKind = MaskKind::Obstacles;
    int orientation = 1;           ///< of the photo, as EXIF numbers it
    bool cameraIsUpright = false;  ///< it describes the photo as its EXIF turns it, not as it is stored
  };

  Path source;              ///< the transforms.json or the COLMAP model's folder
  std::vector<Shot> shots;  ///< in the order of their names

  /// Those that have a photo. Notes how many do not, and throws if none does.
  std::vector<Shot> photographed(const Monitor& monitor) const;
};

/// True for a camera file by its name, and for a folder that holds one.
bool isCapture(const Path& path);
/// `images` is where the photos are, or empty to look beside the cameras.
Capture readCapture(const Path& path, const Path& images, Split split, const Monitor& monitor);

/// Upright, masked and in sRGB, with each side divided by `downscale`. Refuses more pixels than the limit before it
/// reads them.
std::vector<Photo> readPhotos(std::span<const Capture::Shot> shots, double downscale, const Monitor& monitor);

}  // namespace skewfield::io
