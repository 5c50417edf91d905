#pragma once

#include "jobs/page/page.hpp"

namespace skewfield {

constexpr double kDefaultFps = 24;

inline const Option<double> kFps{"--fps", parse::real("RATE", 0.1, 1000),
                                 "The frames in each second of a movie or a stage (default: 24)"};
inline const Option<bool> kZUp{"--up", parse::choice<bool>({{"y", false}, {"z", true}}),
                               "The axis that points up (default: y, or as in the photos)"};

OptionList renderOptions();
/// Throws a UsageError if they contradict each other.
void checkRenderOptions(const Options& options);
/// Claims the file that `--picture` names, if it is given.
void claimPicture(Job& job, const Options& options);
/// The width and the height that were asked for.
std::array<int, 2> pictureSize(const Options& options);

/// With an empty path, the picture is the result's array.
Result writePictureTo(const Path& path, const Picture& picture);
/// Claims and writes what the output and the options ask for: one picture, many, a movie or a page.
Result renderModel(Job& job, const Model& model, const Caption& caption, const Path& output, const Options& options);

}  // namespace skewfield
