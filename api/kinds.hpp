#pragma once

#include "jobs/kind.hpp"

namespace skewfield::api {

const std::vector<const Kind*>& allKinds();
/// The kind that takes a file, folder, pattern or arrays as its input, or null.
const Kind* recognise(const Source& source);
/// The same, but throws with what would be taken.
const Kind& kindOfInput(const Source& source);
const Kind& kindOfModel(const Container& file);
/// Each kind's input and its names, for the help and for errors.
std::string describeInputs();

}  // namespace skewfield::api
