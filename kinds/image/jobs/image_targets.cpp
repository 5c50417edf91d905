// What the options of a fit ask of an image, and how a result stands beside that.
#include "kinds/image/jobs/image_jobs.hpp"

namespace skewfield {

ImageTraits surveyImage(const Source& source, const Monitor& monitor) {
  // Alpha has 4,096 steps from 0 to 1, and a code's steps reach little further than this.
  constexpr float kLargestAlpha = 1e4F;
  const ImageFormat format = readerOf(source).format();
  return {format, [&](const ImageTraits::RowUser& use) {
            io::ImageReader reader = readerOf(source);
            for (int y = 0; y < format.height; ++y) {
              monitor.throwIfStopped();
              const std::vector<float> row = reader.read(1);
              for (int x = 0; x < format.width && format.alpha; ++x) {
                if (const float alpha = row[x * format.channels() + format.colours]; !(std::abs(alpha) < kLargestAlpha))
                  throw Error("the pixel at {}, {} has an alpha of {}; 'oiiotool --fixnan box3' mends such pixels", x,
                              y, alpha);
              }
              use(row);
            }
          }};
}

TileLimits limitsFor(const ImageTraits& traits, const Options& options) {
  TileLimits limits;
  const bool numbered = options.has(kPsnr) || options.has(kMaxError) || options.has(kMaxSize);
  if (!options.has(kMaxError) || options.has(kPsnr) || options.has(kQuality))
    limits.rmse = traits.peak() * std::pow(10, -options[kPsnr].value_or(decibelsOfQuality(options)) / 20);
  if (options.has(kQuality) || !numbered) limits.local = localErrorAt(decibelsOfQuality(options));
  limits.worst = !numbered && (traits.labels || traits.wholeFloats) ? 0 : options[kMaxError].value_or(limits.worst);
  return limits;
}

std::vector<Miss> missesOfImage(const ImageError& error, const TileLimits& limits) {
  // The pixels are floats, which cannot hold a bound exactly.
  constexpr double kRounding = 1 + 1e-5;
  std::vector<Miss> misses;
  if (!(error.rmse <= limits.rmse))
    misses.push_back(missOf(Limit::Psnr, ImageError{error.peak, limits.rmse}.psnr(), error.psnr()));
  if (error.local > limits.local) misses.push_back(missOf(Limit::LocalError, limits.local, error.local));
  if (error.worst > limits.worst * kRounding) misses.push_back(missOf(Limit::MaxError, limits.worst, error.worst));
  return misses;
}

}  // namespace skewfield
