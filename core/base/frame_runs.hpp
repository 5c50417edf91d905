#pragma once
// Lists of frame numbers, for messages.

#include <span>
#include <string>
#include <vector>

namespace skewfield {

/// From the first to the last, both included.
using FrameRun = std::pair<int, int>;

/// The frames must be ascending, here and below.
std::vector<FrameRun> runsOf(std::span<const int> frames);
/// The runs within `range` that are not among the frames.
std::vector<FrameRun> gapsIn(std::span<const int> frames, const FrameRun& range);

/// Such as "1-4, 7, 9-12".
std::string runsText(std::span<const FrameRun> runs);
/// The same, cut short if there are many runs.
std::string framesText(std::span<const int> frames);

}  // namespace skewfield
