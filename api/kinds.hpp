#pragma once

#include "jobs/kind.hpp"

namespace skewfield::api {

const std::vector<const Kind*>& allKinds();
/// The kind that takes a file, folder or pattern as its input, or null.
const Kind* recognise(const Path& input);
/// The same, but throws with what would be taken.
const Kind& kindOfInput(const Path& input);
const Kind& kindOfModel(const Container& file);
/// Each kind's input and its names, for the help and for errors.
std::string describeInputs();

}  // namespace skewfield::api
