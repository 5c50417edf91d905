#pragma once

#include "jobs/model.hpp"
#include "jobs/model_output.hpp"
#include "kinds/image/fit/fit_tile.hpp"
#include "kinds/image/fit/image_error.hpp"

namespace skewfield {

Result fitImage(Job& job, const Source& source, ModelOutput& output, const Options& options);
/// The rest of that, for --storage field. The reader is at the first row.
Result fitImageField(Job& job, const Source& source, io::ImageReader& reader, const ImageHeader& header,
                     const ImageTraits& traits, ModelOutput& output, const Options& options);

inline io::ImageReader readerOf(const Source& source) {
  return source.arrays ? io::ImageReader(source.path, *source.held<io::Pixels>()) : io::ImageReader(source.path);
}
/// With the range of whole numbers.
ImageHeader headerOf(const io::ImageReader& reader);

/// Reads the source through. Throws if its alpha is not finite.
ImageTraits surveyImage(const Source& source, const Monitor& monitor);
/// The bounds that the options give, or those of the default quality if they give none.
TileLimits limitsFor(const ImageTraits& traits, const Options& options);
/// What a fit aims at, which is more where a size is its only target.
TileLimits aimsFor(const ImageTraits& traits, const Options& options);
std::vector<Miss> missesOfImage(const ImageError& error, const TileLimits& limits);
/// Gives the job its misses, and finishes the output.
Result finishImage(Job& job, const Source& source, const ImageError& error, const ImageTraits& traits,
                   const Training& training, ModelOutput& output, const Options& options);
inline ImageScore scoreOf(const ImageError& error) { return {error.psnr(), error.peak, error.local, error.worst}; }

}  // namespace skewfield
