#pragma once

#include "jobs/model.hpp"

namespace skewfield {

OptionList renderOptions();
/// Throws a UsageError if they contradict each other.
void checkRenderOptions(const Options& options);
/// Claims the file that `--picture` names, if it is given.
void claimPicture(Job& job, const Options& options);
/// True if the output is one picture, not a folder of them.
bool rendersOnePicture(const Options& options);
/// The width and the height that were asked for.
std::array<int, 2> pictureSize(const Options& options);

/// With an empty path, the picture is the result's array.
Result writePictureTo(const Path& path, const Picture& picture);
/// Writes one picture, a turntable or the views of a camera file, as the options ask.
Result renderModel(Job& job, const Model& model, const Path& output, const Options& options);

}  // namespace skewfield
