#include "kinds/image/jobs/image_view.hpp"

#include <map>

#include "core/base/parallel.hpp"
#include "kinds/image/model/image_file.hpp"

namespace skewfield {

ImageView::ImageView(const Container& file, const ImageHeader& header, int orientation, const Backend& backend)
    : file_(file), header_(header), turn_{orientation, header.format.width, header.format.height}, backend_(backend) {}

Resampler::Size ImageView::sizeToRead(const Rect& region, Resampler::Size wanted) const {
  // A smaller pixel is the mean of up to this many points along each axis. More would not show.
  constexpr int kMostTaps = 6;
  if (!holdsImageField(file_)) return {region.width, region.height};
  const auto along = [](int own, int pixels) { return std::clamp(own, pixels, kMostTaps * pixels); };
  return {along(region.width, wanted.width), along(region.height, wanted.height)};
}

void ImageView::forBands(const Rect& region, Resampler::Size size, const Monitor& monitor, std::string_view stage,
                         const std::function<void(std::span<float>)>& use) const {
  const BandUser pass = [&](double done, const std::function<std::vector<float>()>& read) {
    monitor.progress(stage, done);
    monitor.throwIfStopped();
    std::vector<float> pixels = read();
    use(pixels);
  };
  holdsImageField(file_) ? forFieldBands(region, size, pass) : forTileBands(region, pass);
}

void ImageView::forFieldBands(const Rect& region, Resampler::Size size, const BandUser& use) const {
  // Enough to keep many cores busy.
  constexpr int kPixelsPerBand = 1 << 20;
  const ImageField image = decodeImageField(file_.read(1, kImageFieldChunk), header_.format);
  const auto evaluator = backend_.evaluator(image.field);
  const double across = 1.0 * region.width / size.width, down = 1.0 * region.height / size.height;
  const size_t width = size.width;
  for (int top = 0, rows = kPixelsPerBand / size.width; top < size.height; top += rows) {
    const auto placeOf = [&](size_t at) {
      const size_t row = top + at / width;
      return storedPlace(turn_, {region.left + (static_cast<double>(at % width) + 0.5) * across,
                                 region.top + (static_cast<double>(row) + 0.5) * down});
    };
    use(1.0 * top / size.height, [&] {
      std::vector<float> pixels(width * std::min(rows, size.height - top) * header_.format.channels());
      image.mapping.read(*evaluator, placeOf, pixels);
      image.mapping.round(pixels);
      return pixels;
    });
  }
}

void ImageView::forTileBands(const Rect& region, const BandUser& use) const {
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
  for (const auto& row : rows) {
    const Rect band{region.left, row.first, region.width, row.second[0].shown.height};
    use(1.0 * (band.top - region.top) / region.height, [&] { return pixelsOf(band, row.second); });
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
