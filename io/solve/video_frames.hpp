#pragma once

#include <span>
#include <vector>

#include "core/base/monitor.hpp"
#include "core/file/files.hpp"

namespace skewfield::io {

/// By the extension alone.
bool isVideo(const Path& path);

struct FrameMeasure {
  double sharpness;
  double motion;  ///< since the frame before, from 0 to 1 for a new view
};

/// The sharpest frame of each stretch of equal motion.
std::vector<size_t> chooseFrames(std::span<const FrameMeasure> frames);

/// Writes those into the folder as JPEGs in sRGB, turned as the video is shown, and named by their numbers in it.
void extractFrames(const Path& video, const Path& folder, const Monitor& monitor);

}  // namespace skewfield::io
