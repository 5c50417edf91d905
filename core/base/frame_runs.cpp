#include "core/base/frame_runs.hpp"

#include <fmt/core.h>

namespace skewfield {

std::vector<FrameRun> runsOf(std::span<const int> frames) {
  std::vector<FrameRun> runs;
  for (const int frame : frames) {
    if (runs.empty() || runs.back().second + 1 != frame) runs.emplace_back(frame, frame);
    runs.back().second = frame;
  }
  return runs;
}

std::vector<FrameRun> gapsIn(std::span<const int> frames, const FrameRun& range) {
  std::vector<FrameRun> gaps;
  int next = range.first;
  for (const int frame : frames) {
    if (frame < next || frame > range.second) continue;
    if (frame > next) gaps.emplace_back(next, frame - 1);
    next = frame + 1;
  }
  if (next <= range.second) gaps.emplace_back(next, range.second);
  return gaps;
}

std::string runsText(std::span<const FrameRun> runs) {
  std::string text;
  for (const auto& [first, last] : runs)
    text += fmt::format("{}{}", text.empty() ? "" : ", ", first) + (last > first ? fmt::format("-{}", last) : "");
  return text;
}

std::string framesText(std::span<const int> frames) {
  constexpr size_t kMaxRuns = 6;
  const std::vector<FrameRun> runs = runsOf(frames);
  if (runs.size() <= kMaxRuns) return runsText(runs);
  return fmt::format("{} ... {}", runsText(std::span(runs).first(kMaxRuns)), frames.back());
}

}  // namespace skewfield
