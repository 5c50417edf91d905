#pragma once

#include "api/model.hpp"
#include "api/runtime/readers.hpp"

namespace skewfield::api {

void fitSequence(Job& job, const Path& input, const Path& output, const FitOptions& options);
void mergeParts(Job& job, const std::vector<Path>& parts, const Path& output);
std::unique_ptr<Model> sequenceModel(Container file, const Selection& selection);
void describeFrameFiles(Job& job, const Path& pattern);
void describePart(Job& job, const Container& file);

}  // namespace skewfield::api
