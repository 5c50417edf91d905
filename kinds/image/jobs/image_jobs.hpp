#pragma once

#include "jobs/model.hpp"
#include "jobs/model_output.hpp"
#include "kinds/image/fit/fit_tile.hpp"
#include "kinds/image/fit/image_error.hpp"

namespace skewfield {

Result fitImage(Job& job, const Source& source, ModelOutput& output, const Options& options);

inline io::ImageReader readerOf(const Source& source) {
  return source.arrays ? io::ImageReader(source.path, *source.held<io::Pixels>()) : io::ImageReader(source.path);
}
/// With the range of whole numbers.
ImageHeader headerOf(const io::ImageReader& reader);

/// Reads the source through. Throws if its alpha is not finite.
ImageTraits surveyImage(const Source& source, const Monitor& monitor);
/// The bounds that the options give, or those of the default quality if they give none.
TileLimits limitsFor(const ImageTraits& traits, const Options& options);
std::vector<Miss> missesOfImage(const ImageError& error, const TileLimits& limits);
inline ImageScore scoreOf(const ImageError& error) { return {error.psnr(), error.peak, error.local, error.worst}; }

}  // namespace skewfield
