#pragma once

#include <array>
#include <optional>
#include <string>

#include "core/view/turn.hpp"

namespace skewfield {

constexpr size_t kLargestColourProfile = size_t{4} << 20;

/// What an image's numbers mean, if not sRGB or its linear form. It has at most one of the two.
struct ColourSpace {
  std::string profile;                                 ///< ICC
  std::optional<std::array<float, 8>> chromaticities;  ///< OpenEXR's: x and y of red, green, blue and white

  bool isSrgb() const { return profile.empty() && !chromaticities; }
};

/// Of an OpenEXR file, in its own coordinates. The pixels that are read and stored are the smallest box round both.
struct Windows {
  Rect display, data;

  bool makeSense() const {
    // Far past any real window, and small enough that their sums fit an int.
    constexpr int kFarthestEdge = 1 << 28;
    return !display.empty() && !data.empty() &&
           std::min({display.left, display.top, data.left, data.top}) > -kFarthestEdge &&
           std::max({display.left, display.top, display.width, display.height, data.left, data.top, data.width,
                     data.height}) < kFarthestEdge;
  }
  Rect both() const {
    const int left = std::min(display.left, data.left), top = std::min(display.top, data.top);
    return {left, top, std::max(display.right(), data.right()) - left, std::max(display.bottom(), data.bottom()) - top};
  }
  /// One of them, counted from the first stored pixel.
  Rect asStored(const Rect& window) const { return window.moved(-both().left, -both().top); }
};

/// What an image file says about its pixels, and a bake says again.
struct ImageTags {
  ColourSpace colours;
  std::optional<Windows> windows;  ///< unless they are the same, and start at the origin
};

}  // namespace skewfield
