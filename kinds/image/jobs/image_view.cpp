#include "kinds/image/jobs/image_view.hpp"

#include <map>

#include "core/base/parallel.hpp"
#include "kinds/image/model/image_file.hpp"

namespace skewfield {

ImageView::ImageView(const Container& file, const ImageHeader& header, int orientation, const Backend& backend)
    : file_(file), header_(header), turn_{orientation, header.format.width, header.format.height}, backend_(backend) {}

void ImageView::forBands(const Rect& region, const Monitor& monitor, std::string_view stage,
                         const std::function<void(const Rect&, std::span<float>)>& use) const {
  std::map<int, std::vector<Tile>> rows;
  size_t chunk = 1;
  for (int row = 0; row < ImageHeader::tilesIn(turn_.height); ++row) {
    for (int column = 0; column < ImageHeader::tilesIn(turn_.width); ++column, ++chunk) {
      const Rect stored{ImageHeader::tileStart(turn_.width, column), ImageHeader::tileStart(turn_.height, row),
                        ImageHeader::tileLength(turn_.width, column), ImageHeader::tileLength(turn_.height, row)};
      const Rect shown = turn_.shown(stored).within(region);
      if (!shown.empty()) rows[shown.top].push_back({chunk, stored, shown});
    }
  }
  for (const auto& [top, tiles] : rows) {
    monitor.progress(stage, 1.0 * (top - region.top) / region.height);
    monitor.throwIfStopped();
    const Rect band{region.left, top, region.width, tiles[0].shown.height};
    std::vector<float> pixels = pixelsOf(band, tiles);
    use(band, pixels);
  }
}

std::vector<float> ImageView::pixelsOf(const Rect& band, std::span<const Tile> tiles) const {
  const size_t channels = header_.format.channels();
  std::vector<float> pixels(channels * band.width * band.height);
  parallelFor(tiles.size(), [&](size_t index) {
    const auto& [chunk, stored, shown] = tiles[index];
    const Planes planes = readTile(file_, chunk, header_, stored.width, stored.height, backend_);
    for (int y = shown.top; y < shown.bottom(); ++y) {
      float* to = &pixels[(static_cast<size_t>(y - band.top) * band.width + shown.left - band.left) * channels];
      for (int x = shown.left; x < shown.right(); ++x) {
        const Rect from = turn_.stored({x, y, 1, 1}).moved(-stored.left, -stored.top);
        for (const std::vector<float>& plane : planes.channels) *to++ = plane[from.top * stored.width + from.left];
      }
    }
  });
  return pixels;
}

}  // namespace skewfield
