#pragma once

#include "codec/container/container.hpp"
#include "core/base/monitor.hpp"
#include "core/field/backend.hpp"
#include "core/view/resampler.hpp"
#include "kinds/image/model/image_field.hpp"

namespace skewfield {

/// A stored image's pixels, turned one way. Only the tiles that are asked for are decoded.
class ImageView {
 public:
  ImageView(const Container& file, const ImageHeader& header, int orientation, const Backend& backend);

  /// The size at which to read a region that is wanted at another. Tiles have only their own pixels.
  Resampler::Size sizeToRead(const Rect& region, Resampler::Size wanted) const;
  /// Calls `use` with each band of the region's rows from the top down, so that each tile is decoded once. The size is
  /// the region's own, or from sizeToRead.
  void forBands(const Rect& region, Resampler::Size size, const Monitor& monitor, std::string_view stage,
                const std::function<void(std::span<float> pixels)>& use) const;

 private:
  struct Tile {
    size_t chunk;
    Rect stored, shown;
  };

  using BandUser = std::function<void(double done, const std::function<std::vector<float>()>& read)>;

  void forTileBands(const Rect& region, const BandUser& use) const;
  void forFieldBands(const Rect& region, Resampler::Size size, const BandUser& use) const;
  std::vector<float> pixelsOf(const Rect& band, std::span<const Tile> tiles) const;

  const Container& file_;
  const ImageHeader& header_;
  Turn turn_;
  const Backend& backend_;
};

}  // namespace skewfield
