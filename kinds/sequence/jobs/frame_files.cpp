#include "kinds/sequence/jobs/frame_files.hpp"

#include <fmt/ranges.h>

#include "io/text/frame_pattern.hpp"
#include "kinds/sequence/model/sequence_file.hpp"

namespace skewfield {

WantedFrames findWantedFrames(const Path& input, const Options& options, std::vector<int> stored) {
  constexpr size_t kSubFramesNamed = 8;
  io::FrameFiles found = aboutFile(input, [&] { return io::findFrames(input); });
  WantedFrames wanted{std::move(found.frames)};
  std::erase_if(wanted.files, [&](const auto& entry) { return !isWanted(entry.first, options); });
  if (wanted.files.empty()) throw Error("none of its frames is within --frames");
  if (wanted.files.size() > kMaxFrames) throw Error("it has more than {} frames, which is the limit", kMaxFrames);

  if (const auto range = options[kFrames]) {
    for (const auto& [frame, path] : wanted.files) stored.push_back(frame);
    std::ranges::sort(stored);
    stored.erase(std::unique(stored.begin(), stored.end()), stored.end());
    if (const std::vector<FrameRun> gaps = gapsIn(stored, {(*range)[0], (*range)[1]}); !gaps.empty())
      wanted.misses.push_back({"frames", fmt::format("frames {} of --frames are not there", runsText(gaps))});
  }
  std::vector<std::string> names;
  for (const auto& [time, path] : found.subFrames) {
    if (isWanted(time, options)) names.push_back(path.filename().string());
  }
  if (names.empty()) return wanted;
  const size_t named = std::min(names.size(), kSubFramesNamed);
  wanted.misses.push_back(
      {"frames",
       fmt::format("left out files between whole frames: {}{}", fmt::join(std::span(names).first(named), ", "),
                   named < names.size() ? fmt::format(" and {} more", names.size() - named) : "")});
  return wanted;
}

}  // namespace skewfield
