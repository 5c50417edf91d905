#include "io/solve/video_frames.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/solve/program.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

/// Frames are measured as grey squares. This size still shows blur.
constexpr size_t kSharpSide = 384;
/// This one shows only motion.
constexpr size_t kMotionSide = 24;
/// A frame that differs from the last by this share of its own contrast is a new view.
constexpr double kNewView = 0.25;
/// More frames make COLMAP slow and add little.
constexpr double kMostFrames = 100;
/// This many are taken even from a short motion.
constexpr double kFewestFrames = 30;
/// Less motion than this is a camera's noise.
constexpr double kLeastMotion = 0.02;

std::vector<std::string> decoding(const Path& video, const std::string& filters,
                                  std::initializer_list<std::string> output, const char* logLevel = "error") {
  // With its prefix no name is taken for a flag or an address, and a playlist cannot reach the network.
  std::vector<std::string> arguments{
      "-nostdin", "-v", logLevel, "-protocol_whitelist", "file", "-i",
      "file:" + std::filesystem::absolute(video).string(), "-map", "0:V:0", "-fps_mode", "passthrough",
      "-enc_time_base", "1:25", "-vf",
      // At a variable rate two frames may share a tick, so each gets a second of its own.
      filters + ",settb=1/25,setpts=25*N"};
  arguments.insert(arguments.end(), output);
  return arguments;
}

/// The filters that take a video's colours to sRGB, by the tags of its first frame.
std::string filtersToSrgb(const Path& video, const Monitor& monitor) {
  std::string log;
  kFfmpeg.run(decoding(video, "showinfo", {"-frames:v", "1", "-f", "null", "-"}, "info"), monitor,
              [&](std::string_view line) {
                if (line.starts_with("[Parsed_showinfo")) log.append(line) += ' ';
              });
  const auto tag = [&](const std::string& name) {
    const size_t at = log.find(' ' + name + ':');
    return at == std::string::npos ? "unknown"
                                   : log.substr(at + name.size() + 2, log.find(' ', at + 1) - at - name.size() - 2);
  };
  const auto isSet = [](const std::string& value) { return value != "unknown" && value != "reserved"; };
  const std::string transfer = tag("color_trc"), primaries = tag("color_primaries"), size = tag("s");
  const bool hdr = transfer == "smpte2084" || transfer == "arib-std-b67";
  if (hdr) {
    // Diffuse white is 203 cd/m², and the Möbius curve keeps colours below it while it draws in highlights up to 1,000.
    return fmt::format(
        "zscale=min={}:pin={}:tin={}:t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,"
        "tonemap=mobius:param=0.5:peak=4.93:desat=0,zscale=t=iec61966-2-1,format=gbrp16le",
        isSet(tag("color_space")) ? "input" : "bt2020nc", isSet(primaries) ? "input" : "bt2020", transfer);
  }
  // Players take a video with no tags for BT.709 if it is larger than the old standards' pictures.
  constexpr int64_t kLongestStandardSide = 1024;
  const int64_t width = parseInteger(size.substr(0, size.find('x'))).value_or(0),
                height = parseInteger(size.substr(size.find('x') + 1)).value_or(0);
  const char* matrix = isSet(tag("color_space"))                        ? "auto"
                       : std::max(width, height) > kLongestStandardSide ? "bt709"
                                                                        : "bt601";
  const std::string toRgb =
      fmt::format("scale=in_color_matrix={}:flags=bicubic+accurate_rnd+full_chroma_int,format=gbrp16le", matrix);
  const bool wide = primaries == "bt2020" || primaries == "smpte432" || primaries == "smpte431";
  return wide ? fmt::format("{},zscale=min=gbr:pin={}:tin=iec61966-2-1:m=gbr:p=bt709:t=iec61966-2-1", toRgb, primaries)
              : toRgb;
}

class FrameMeter {
 public:
  FrameMeasure measure(std::string_view frame) {
    const auto at = [&](size_t index) { return static_cast<int>(static_cast<uint8_t>(frame[index])); };
    double sharpness = 0;
    Coarse coarse{};
    for (size_t y = 1; y + 1 < kSharpSide; ++y) {
      for (size_t x = 1, index = y * kSharpSide + 1; x + 1 < kSharpSide; ++x, ++index) {
        const int bend =
            4 * at(index) - at(index - 1) - at(index + 1) - at(index - kSharpSide) - at(index + kSharpSide);
        sharpness += bend * bend;
        coarse[y * kMotionSide / kSharpSide * kMotionSide + x * kMotionSide / kSharpSide] += at(index);
      }
    }
    double mean = 0, contrast = 1, change = 0;
    for (const double cell : coarse) mean += cell / coarse.size();
    for (size_t cell = 0; cell < coarse.size(); ++cell) {
      contrast += std::abs(coarse[cell] - mean);
      change += std::abs(coarse[cell] - before_[cell]);
    }
    before_ = coarse;
    return {sharpness, std::min(1.0, change / (kNewView * contrast))};
  }

 private:
  using Coarse = std::array<double, kMotionSide * kMotionSide>;
  Coarse before_{};
};

std::vector<FrameMeasure> measureFrames(const Path& video, const Monitor& monitor) {
  constexpr size_t kFrameBytes = kSharpSide * kSharpSide;
  // A video need not say how long it is, so the bar is half full at half a minute.
  constexpr double kUsualFrames = 900;
  std::vector<FrameMeasure> frames;
  FrameMeter meter;
  std::string waiting;
  const auto arguments =
      decoding(video, fmt::format("scale={0}:{0}:flags=area", kSharpSide), {"-pix_fmt", "gray", "-f", "rawvideo", "-"});
  kFfmpeg.run(arguments, monitor, {}, [&](std::string_view bytes) {
    for (waiting += bytes; waiting.size() >= kFrameBytes; waiting.erase(0, kFrameBytes)) {
      frames.push_back(meter.measure(waiting));
      monitor.progress("watching", 1 - kUsualFrames / (kUsualFrames + static_cast<double>(frames.size())));
    }
  });
  return frames;
}

}  // namespace

bool isVideo(const Path& path) {
  constexpr std::string_view kExtensions[] = {".mp4", ".mov", ".m4v", ".mkv", ".avi", ".webm", ".mts"};
  return std::ranges::count(kExtensions, extensionOf(path)) > 0;
}

std::vector<size_t> chooseFrames(std::span<const FrameMeasure> frames) {
  const auto motionOf = [](const FrameMeasure& frame) { return frame.motion < kLeastMotion ? 0 : frame.motion; };
  double total = 0;
  for (const FrameMeasure& frame : frames) total += motionOf(frame);
  // A little under a whole view, so that a slide show keeps every slide.
  constexpr double kUsualStride = 0.9;
  // The motion may be a whole number of strides, and the last frame must not then be a stretch of its own.
  constexpr double kRounding = 1e-6;
  const double stride = std::clamp(kUsualStride, total / kMostFrames, total / kFewestFrames);
  std::vector<size_t> chosen;
  double moved = 0, stretch = -1, start = 0;
  for (size_t at = 0; at < frames.size(); ++at) {
    moved += motionOf(frames[at]);
    const double own = total > 0 ? std::ceil(moved / stride - kRounding) : 0;
    // A frame that has barely moved starts no stretch, in which it might be alone and taken however blurred.
    if (chosen.empty() || (own != stretch && moved - start >= stride / 2)) {
      chosen.push_back(at);
      stretch = own;
      start = moved;
    }
    if (frames[at].sharpness > frames[chosen.back()].sharpness) chosen.back() = at;
  }
  return chosen;
}

void extractFrames(const Path& video, const Path& folder, const Monitor& monitor) {
  requireContent(video);
  const std::vector<size_t> chosen = chooseFrames(measureFrames(video, monitor));
  if (chosen.empty()) throw Error("it has no frames");
  // ffmpeg limits how deep an expression may be, so the sum is taken in brackets of a few terms.
  constexpr size_t kTermsInBrackets = 10;
  std::string test = "0", pattern = "file:";
  for (size_t at = 0; at < chosen.size(); ++at)
    test += fmt::format("{}+eq(n,{})", at % kTermsInBrackets == 0 ? ")+(0" : "", chosen[at]);
  for (const char letter : std::filesystem::absolute(folder).string()) pattern.append(letter == '%' ? 2 : 1, letter);
  monitor.progress("taking frames", 0);
  // The scale makes the pixels square, and gives them the one matrix that a JPEG may have.
  kFfmpeg.run(decoding(video,
                       fmt::format("select='({})',{},scale=round(iw*sar):ih:out_color_matrix=bt601:out_range=full:"
                                   "flags=bicubic+accurate_rnd",
                                   test, filtersToSrgb(video, monitor)),
                       {"-pix_fmt", "yuvj444p", "-qmin", "1", "-q:v", "1", pattern + "/taken%d.jpg"}),
              monitor);
  for (size_t at = 0; at < chosen.size(); ++at)
    std::filesystem::rename(folder / fmt::format("taken{}.jpg", at + 1),
                            folder / fmt::format("{:06}.jpg", chosen[at] + 1));
  monitor.progress("taking frames", 1);
}

}  // namespace skewfield::io
