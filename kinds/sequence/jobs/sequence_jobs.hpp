#pragma once

#include "codec/container/container.hpp"
#include "jobs/model.hpp"
#include "jobs/model_output.hpp"
#include "kinds/sequence/jobs/sequence_options.hpp"

namespace skewfield {

void fitSequence(Job& job, const Path& input, ModelOutput& output, const Options& options);
void mergeParts(Job& job, const std::vector<Path>& parts, ModelOutput& output);
void describePart(Job& job, const Container& file);

}  // namespace skewfield
