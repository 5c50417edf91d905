#pragma once

#include "codec/container/container.hpp"
#include "core/base/monitor.hpp"
#include "core/field/backend.hpp"
#include "kinds/image/model/image_tile.hpp"

namespace skewfield {

/// A stored image's pixels, turned one way. Only the tiles that are asked for are decoded.
class ImageView {
 public:
  ImageView(const Container& file, const ImageHeader& header, int orientation, const Backend& backend);

  /// Calls `use` with each band of the region from the top down, so that each tile is decoded once.
  void forBands(const Rect& region, const Monitor& monitor, std::string_view stage,
                const std::function<void(const Rect& band, std::span<float> pixels)>& use) const;

 private:
  struct Tile {
    size_t chunk;
    Rect stored, shown;
  };

  std::vector<float> pixelsOf(const Rect& band, std::span<const Tile> tiles) const;

  const Container& file_;
  const ImageHeader& header_;
  Turn turn_;
  const Backend& backend_;
};

}  // namespace skewfield
