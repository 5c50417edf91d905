#include "kinds/image/jobs/image_difference.hpp"

#include "kinds/image/fit/image_task.hpp"
#include "kinds/image/jobs/image_view.hpp"

namespace skewfield {

ImageDifference compareImage(const Backend& backend, const Monitor& monitor, const Container& file,
                             const ImageHeader& header, io::ImageReader& reader, const Path& source,
                             const ImageTraits& traits) {
  const ImageFormat& format = header.format;
  const Rect own = header.picture();
  const ImageHeader theirs = headerOf(reader);
  const Rect picture = theirs.picture();
  // A bake is upright, and the source is stored as the model is.
  const bool turnedAlike = theirs.orientation == header.orientation;
  if (picture.width != own.width || picture.height != own.height || theirs.format.colours != format.colours ||
      theirs.format.isFloat() != format.isFloat() || (!turnedAlike && theirs.orientation != 1))
    throw FileError(source, "it is not of the model's size and kind, so the two cannot be compared");
  const int orientation = turnedAlike ? 1 : header.orientation;
  const Rect theirPixels{own.left - picture.left, own.top - picture.top, theirs.format.width, theirs.format.height};
  const Rect shared = theirPixels.within(Turn{orientation, format.width, format.height}.shown());
  for (int row = theirPixels.top; row < shared.top; ++row) reader.read(1);
  const size_t ourStep = format.channels(), theirStep = theirs.format.channels();
  ImageDifference difference{.samePixels = shared == theirPixels && shared.width * int64_t{shared.height} ==
                                                                        format.width * int64_t{format.height}};
  ImageMeter meter(traits, shared.width, shared.height);
  ImageView(file, header, orientation, backend)
      .forBands(shared, {shared.width, shared.height}, monitor, "scoring", [&](std::span<float> pixels) {
        const float* ours = pixels.data();
        while (ours < pixels.data() + pixels.size()) {
          const std::vector<float> row = reader.read(1);
          const float* other = &row[(shared.left - theirPixels.left) * theirStep];
          for (int colour = 0; colour < format.colours; ++colour)
            meter.add(other + colour, theirStep, ours + colour, ourStep);
          for (int x = 0; x < shared.width; ++x, ours += ourStep, other += theirStep) {
            const float theirAlpha = theirs.format.alpha ? other[theirStep - 1] : 1,
                        ourAlpha = format.alpha ? ours[ourStep - 1] : 1;
            difference.worstAlpha = std::max(difference.worstAlpha, std::abs(theirAlpha - ourAlpha));
            difference.alphaRmse += std::pow(theirAlpha - ourAlpha, 2);
          }
        }
      });
  difference.colours = meter.error();
  difference.alphaRmse = std::sqrt(difference.alphaRmse / shared.width / shared.height);
  return difference;
}

std::optional<Miss> missOfAlpha(const Container& file, const ImageDifference& difference, const ImageTraits& traits,
                                const TileLimits& limits) {
  // Tiles keep whole numbers of alpha exactly, and floats in 4,096 steps.
  constexpr float kAlphaKeptWithin = 1.0F / 4096;
  if (holdsImageField(file) ? difference.alphaRmse <= alphaLimitOf(traits, limits)
                            : difference.worstAlpha <= kAlphaKeptWithin)
    return std::nullopt;
  return Miss{"channels", "its alpha is not its source's"};
}

}  // namespace skewfield
