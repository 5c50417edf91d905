#include "kinds/image/fit/sort_pixels.hpp"

namespace skewfield {
namespace {

/// Gives each NaN a smooth blend of the numbers around it, by the pull-push method of Gortler et al., "The Lumigraph"
/// (1996). It gets `fallback` if there are none.
void fillHoles(std::vector<float>& values, int width, int height, float fallback) {
  if (std::ranges::none_of(values, [](float value) { return std::isnan(value); })) return;
  if (values.size() == 1) return values.assign(1, fallback);
  const int across = (width + 1) / 2, down = (height + 1) / 2;
  std::vector<float> coarse(static_cast<size_t>(across) * down), counts(coarse);
  for (int at = 0; at < width * height; ++at) {
    const int parent = at / width / 2 * across + at % width / 2;
    if (!std::isnan(values[at])) coarse[parent] += (values[at] - coarse[parent]) / ++counts[parent];
  }
  for (size_t at = 0; at < coarse.size(); ++at) coarse[at] = counts[at] > 0 ? coarse[at] : NAN;
  fillHoles(coarse, across, down, fallback);
  for (int at = 0; at < width * height; ++at) {
    if (!std::isnan(values[at])) continue;
    const int x = at % width, y = at / width, otherX = std::clamp(x / 2 + x % 2 * 2 - 1, 0, across - 1),
              otherY = std::clamp(y / 2 + y % 2 * 2 - 1, 0, down - 1);
    const auto along = [&](int row) {
      return std::lerp(coarse[row * across + x / 2], coarse[row * across + otherX], 0.25F);
    };
    values[at] = std::lerp(along(y / 2), along(otherY), 0.25F);
  }
}

}  // namespace

SortedTile sortPixels(const ImageTraits& traits, const Planes& tile, bool everything) {
  SortedTile sorted{tile, {}, tile};
  for (size_t colour = 0; colour < traits.colours.size(); ++colour) {
    const Survey& survey = traits.colours[colour];
    const Range coded = everything || survey.ordinary.span() == 0 ? Range() : survey.ordinary;
    std::vector<float>& values = sorted.smooth.channels[colour];
    for (size_t pixel = 0; pixel < values.size(); ++pixel) {
      if (coded.holds(surveyedNumber(traits.format, values[pixel]))) continue;
      if (sorted.exact.empty()) sorted.exact.assign(traits.colours.size(), std::vector<ExactPixel>(values.size()));
      sorted.exact[colour][pixel] = exactPixelOf(std::exchange(values[pixel], NAN));
    }
    fillHoles(values, tile.width, tile.height, static_cast<float>(survey.rest));
  }
  return sorted;
}

}  // namespace skewfield
