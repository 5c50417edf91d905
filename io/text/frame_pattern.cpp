#include "io/text/frame_pattern.hpp"

#include <algorithm>
#include <charconv>

namespace skewfield::io {
namespace {

namespace fs = std::filesystem;
constexpr std::string_view kDigits = "0123456789";
constexpr size_t kMaxDigits = 9;
constexpr int kMaxPadding = 32;

struct Mark {
  size_t length = 0;
  int width = 1;
};

/// The mark at the start of the text, if any.
Mark markAt(std::string_view text) {
  if (text.starts_with('#')) {
    const size_t length = std::min(text.find_first_not_of('#'), text.size());
    return {length, static_cast<int>(std::min<size_t>(length, kMaxPadding))};
  }
  for (const auto& [open, close] :
       {std::pair<std::string_view, std::string_view>{"%", "d"}, {"${F", "}"}, {"$F", ""}}) {
    if (!text.starts_with(open)) continue;
    int width = 1;
    const size_t end = std::min(text.find_first_not_of(kDigits, open.size()), text.size());
    std::from_chars(text.data() + open.size(), text.data() + end, width);
    if (text.substr(end).starts_with(close)) return {end + close.size(), std::clamp(width, 1, kMaxPadding)};
  }
  return {};
}

bool holdsGrids(const Path& name) { return extensionOf(name) == ".vdb" || extensionOf(name) == ".nvdb"; }

std::vector<std::string> namesIn(const Path& folder) {
  std::error_code problem;
  std::vector<std::string> names;
  for (const Path& entry : folderEntries(folder, problem)) {
    // Hidden files are unfinished outputs, or what macOS leaves beside each file.
    if (std::string name = entry.filename().string(); !name.starts_with('.')) names.push_back(std::move(name));
  }
  if (problem) throw FileError(folder, fmt::format("the folder cannot be read: {}", problem.message()));
  std::ranges::sort(names);
  return names;
}

std::vector<std::string> gridFilesIn(const Path& folder) {
  std::vector<std::string> names = namesIn(folder);
  std::erase_if(names, [](const std::string& name) { return !holdsGrids(name); });
  return names;
}

/// Tries each number in the name as the frame's, from the last.
template <typename Accepts>
std::optional<FramePattern> patternLike(const std::string& name, Accepts accepts) {
  for (size_t last = name.find_last_of(kDigits); last != std::string::npos;) {
    const size_t digits = name.find_last_not_of(kDigits, last) + 1;
    // A dash is a sign after another separator, and a separator after a word.
    const bool sign = digits > 0 && name[digits - 1] == '-' &&
                      (digits == 1 || std::string_view("_.- ").find(name[digits - 2]) != std::string_view::npos);
    for (const size_t start : {digits - (sign ? 1 : 0), digits - (digits > 0 && name[digits - 1] == '-' ? 1 : 0)}) {
      if (FramePattern pattern{{}, name.substr(0, start), name.substr(last + 1)}; accepts(pattern)) return pattern;
    }
    last = digits == 0 ? std::string::npos : name.find_last_of(kDigits, digits - 1);
  }
  return std::nullopt;
}

}  // namespace

std::optional<FramePattern> FramePattern::parse(const Path& path) {
  const std::string name = path.filename().string();
  std::optional<FramePattern> pattern;
  for (size_t at = 0; at < name.size();) {
    const Mark mark = markAt(std::string_view(name).substr(at));
    if (mark.length > 0) pattern = {path.parent_path(), name.substr(0, at), name.substr(at + mark.length), mark.width};
    at += std::max<size_t>(1, mark.length);
  }
  return pattern;
}

std::optional<int> FramePattern::frameOf(std::string_view name) const {
  if (name.size() <= prefix.size() + suffix.size() || !name.starts_with(prefix) || !name.ends_with(suffix))
    return std::nullopt;
  const std::string_view number = name.substr(prefix.size(), name.size() - prefix.size() - suffix.size());
  const std::string_view digits = number.substr(number.starts_with('-') ? 1 : 0);
  if (digits.empty() || digits.find_first_not_of(kDigits) != std::string_view::npos) return std::nullopt;
  if (digits.size() - std::min(digits.find_first_not_of('0'), digits.size()) > kMaxDigits)
    throw Error("the frame number of '{}' has more than {} digits", name, kMaxDigits);
  int frame = 0;
  std::from_chars(number.data(), number.data() + number.size(), frame);
  return frame;
}

std::optional<double> FramePattern::subFrameOf(std::string_view name) const {
  // A whole frame may be written as 1001.00, which leaves those zeros in the suffix.
  const size_t zeros = suffix.starts_with(".0") ? std::min(suffix.find_first_not_of('0', 1), suffix.size()) : 0;
  const std::string_view ending = std::string_view(suffix).substr(zeros);
  if (name.size() <= prefix.size() + ending.size() || !name.starts_with(prefix) || !name.ends_with(ending))
    return std::nullopt;
  const std::string_view number = name.substr(prefix.size(), name.size() - prefix.size() - ending.size());
  if (number.find('.') == std::string_view::npos || number.find_first_not_of("-.0123456789") != std::string_view::npos)
    return std::nullopt;
  double time = 0;
  const auto [end, error] = std::from_chars(number.data(), number.data() + number.size(), time);
  return error == std::errc() && end == number.data() + number.size() ? std::optional(time) : std::nullopt;
}

FramePattern patternOf(const std::vector<std::string>& names) {
  for (const bool subFrames : {false, true}) {
    const auto accepts = [&](const FramePattern& pattern) {
      return std::ranges::all_of(names, [&](const std::string& name) {
        return pattern.frameOf(name) || (subFrames && pattern.subFrameOf(name));
      });
    };
    // A whole frame's name is shorter than a sub-frame's.
    const std::string& example = subFrames ? *std::ranges::min_element(names, {}, &std::string::size) : names.at(0);
    if (const std::optional<FramePattern> pattern = patternLike(example, accepts)) return *pattern;
  }
  throw Error("its files, '{}' to '{}', are not one numbered sequence; name one, such as 'smoke_#.vdb'", names[0],
              names.back());
}

bool isSequence(const Path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) return !gridFilesIn(path).empty();
  return !fs::exists(path, ignored) && holdsGrids(path) && FramePattern::parse(path);
}

FrameFiles findFrames(const Path& path) {
  const bool folder = fs::is_directory(path);
  const std::vector<std::string> names = gridFilesIn(folder ? path : path.parent_path());
  FramePattern pattern = folder ? patternOf(names) : FramePattern::parse(path).value();
  if (folder) pattern.folder = path;
  FrameFiles files;
  for (const std::string& name : names) {
    const std::optional<int> frame = pattern.frameOf(name);
    if (const auto time = pattern.subFrameOf(name); time && !frame)
      files.subFrames.emplace(*time, pattern.folder / name);
    if (!frame) continue;
    const auto [entry, fresh] = files.frames.emplace(*frame, pattern.folder / name);
    if (!fresh)
      throw Error("'{}' and '{}' are both frame {}; move one away", entry->second.filename().string(), name, *frame);
  }
  if (files.frames.empty()) throw Error("no file matches it");
  return files;
}

std::vector<int> existingFrames(const FramePattern& pattern) {
  std::vector<int> frames;
  std::error_code ignored;
  for (const Path& entry : folderEntries(pattern.folder, ignored)) {
    if (const std::optional<int> frame = pattern.frameOf(entry.filename().string())) frames.push_back(*frame);
  }
  return frames;
}

}  // namespace skewfield::io
