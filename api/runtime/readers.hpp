#pragma once

#include "runtime/reader.hpp"

namespace skewfield::api {

/// The reader of the kind that a file belongs to. Throws if the file needs a later Skewfield.
const Reader& readerOf(const Container& file);

}  // namespace skewfield::api
