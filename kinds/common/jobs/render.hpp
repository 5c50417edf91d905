#pragma once

#include "kinds/common/jobs/model.hpp"

namespace skewfield {

OptionList renderOptions();
/// Throws a UsageError if they contradict each other.
void checkRenderOptions(const Options& options);
/// Throws if `--picture` names a file that cannot be written. Call it before any long work.
void checkPicture(const Options& options, const Path& source);
/// True if the output is one picture, not a folder of them.
bool rendersOnePicture(const Options& options);
/// The width and the height that were asked for.
std::array<int, 2> pictureSize(const Options& options);

/// Writes one picture, a turntable or the views of a camera file, as the options ask.
void renderModel(Job& job, const Model& model, const Path& output, const Options& options);

}  // namespace skewfield
