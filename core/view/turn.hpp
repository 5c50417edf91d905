#pragma once

#include <algorithm>
#include <utility>

namespace skewfield {

struct Rect {
  int left = 0, top = 0, width = 0, height = 0;

  int right() const { return left + width; }
  int bottom() const { return top + height; }
  bool empty() const { return width <= 0 || height <= 0; }
  Rect within(const Rect& other) const {
    const int x = std::max(left, other.left), y = std::max(top, other.top);
    return {x, y, std::min(right(), other.right()) - x, std::min(bottom(), other.bottom()) - y};
  }
  Rect moved(int across, int down) const { return {left + across, top + down, width, height}; }
  bool operator==(const Rect&) const = default;
};

/// Between a picture's pixels as they are stored and as a viewer shows them.
struct Turn {
  int orientation = 1;        ///< as EXIF numbers it
  int width = 0, height = 0;  ///< as stored

  bool swapsAxes() const { return orientation >= 5; }
  /// Whether the stored columns, or rows, are shown in reverse.
  bool reversesColumns() const { return orientation == 2 || orientation == 3 || orientation >= 7; }
  bool reversesRows() const { return orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7; }

  Rect shown(Rect stored) const { return swapped(reversed(stored)); }
  Rect stored(Rect shown) const { return reversed(swapped(shown)); }
  Rect shown() const { return shown({0, 0, width, height}); }

 private:
  Rect swapped(Rect rect) const { return swapsAxes() ? Rect{rect.top, rect.left, rect.height, rect.width} : rect; }
  Rect reversed(Rect rect) const {
    if (reversesColumns()) rect.left = width - rect.right();
    if (reversesRows()) rect.top = height - rect.bottom();
    return rect;
  }
};

}  // namespace skewfield
