#pragma once

#include "codec/container/container.hpp"
#include "io/image/image_file.hpp"
#include "jobs/model.hpp"
#include "jobs/model_output.hpp"
#include "kinds/image/fit/fit_tile.hpp"
#include "kinds/image/fit/image_error.hpp"

namespace skewfield {

void fitImage(Job& job, const Path& input, ModelOutput& output, const Options& options);

/// With the range of whole numbers.
ImageHeader headerOf(const io::ImageReader& reader);

/// Reads the file through. Throws if its alpha is not finite.
ImageTraits surveyImage(const Path& path, const Monitor& monitor);
/// The bounds that the options give, or those of the default quality if they give none.
TileLimits limitsFor(const ImageTraits& traits, const Options& options);
std::vector<Miss> missesOfImage(const ImageError& error, const TileLimits& limits);
void reportError(Job& job, const ImageError& error);

}  // namespace skewfield
