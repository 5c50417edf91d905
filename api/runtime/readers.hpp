#pragma once

#include "kinds/common/model/reader.hpp"

namespace skewfield::api {

/// The reader of the kind that a file belongs to. Throws if the file needs a later Skewfield.
const Reader& readerOf(const Container& file);

/// The back end must outlive the sampler.
std::unique_ptr<Sampler> openSampler(const Container& file, const Selection& selection, const Backend& backend);

}  // namespace skewfield::api
