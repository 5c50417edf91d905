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

TileLimits aimsFor(const ImageTraits& traits, const Options& options) {
  constexpr double kImagePsnrWhenSizeAlone = 70;
  TileLimits limits = limitsFor(traits, options);
  if (options[kMaxSize] && budgetIsTarget(options))
    limits.rmse = traits.peak() * std::pow(10, -kImagePsnrWhenSizeAlone / 20);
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

Result finishImage(Job& job, const Source& source, const ImageError& error, const ImageTraits& traits,
                   const Training& training, ModelOutput& output, const Options& options) {
  if (!budgetIsTarget(options)) job.missAll(missesOfImage(error, limitsFor(traits, options)));
  if (!job.misses().empty() && asksForAField(options))
    job.monitor().note("a field did not reach the target; the default storage always does");
  return output.finish({.scores = scoreOf(error), .training = training, .sourceBytes = source.bytes()}, "an image",
                       {.psnr = error.worst > 0 ? error.psnr() : HUGE_VAL, .worst = error.worst});
}

}  // namespace skewfield
