// Formats that are too rare to link a library for. FFmpeg turns such a file into a PNG, in memory.
#include "io/image/formats/decoder.hpp"
#include "io/solve/program.hpp"

namespace skewfield::io {
namespace {

using namespace std::string_view_literals;

struct RareFormat {
  std::string_view signature;
  const char *name, *demuxer;
};

constexpr RareFormat kRareFormats[] = {{"SDPX", "DPX", "dpx_pipe"},
                                       {"XPDS", "DPX", "dpx_pipe"},
                                       {"GIF8", "GIF", "gif"},
                                       {"\0\0\0\fjP"sv, "JPEG 2000", "j2k_pipe"},
                                       {"\xff\x4f\xff\x51", "JPEG 2000", "j2k_pipe"},
                                       {"8BPS", "PSD", "psd_pipe"},
                                       {"\x01\xda", "SGI", "sgi_pipe"},
                                       {"P1", "PBM", "pbm_pipe"},
                                       {"P2", "PGM", "pgm_pipe"},
                                       {"P3", "PPM", "ppm_pipe"},
                                       {"P4", "PBM", "pbm_pipe"},
                                       {"P5", "PGM", "pgm_pipe"},
                                       {"P6", "PPM", "ppm_pipe"}};

std::optional<RareFormat> rareFormatOf(const InputFile& file) {
  constexpr size_t kBmpHeaderSizeAt = 14;
  constexpr size_t kBmpPackingAt = 30;
  constexpr size_t kOldestBmpHeader = 12;
  const std::string start = file.read(0, kBmpPackingAt + 1);
  if (start.size() > kBmpPackingAt && start.starts_with("BM") && start[kBmpHeaderSizeAt] != kOldestBmpHeader &&
      (start[kBmpPackingAt] == 1 || start[kBmpPackingAt] == 2))
    return RareFormat{"", "run-length BMP", "bmp_pipe"};
  for (const RareFormat& format : kRareFormats) {
    if (start.starts_with(format.signature)) return format;
  }
  return std::nullopt;
}

class ConvertedDecoder final : public ImageDecoder {
 public:
  ConvertedDecoder(const Path& path, std::string png) : file_(path, std::move(png)), png_(decodePng(file_)) {
    facts_ = png_->facts();
  }

  void readRow(std::span<float> row) override { png_->readRow(row); }

 private:
  InputFile file_;
  Decoder png_;
};

}  // namespace

Decoder decodeWithFfmpeg(const InputFile& file) {
  const std::optional<RareFormat> format = rareFormatOf(file);
  if (!format) return nullptr;
  const std::string hint = fmt::format("install it, or save this {} as a PNG", format->name);
  std::string png;
  Program{"ffmpeg", hint}.run({"-nostdin", "-v", "error", "-xerror", "-f", format->demuxer, "-i",
                               "file:" + std::filesystem::absolute(file.path()).string(), "-frames:v", "1", "-c:v",
                               "png", "-compression_level", "0", "-f", "image2pipe", "-"},
                              {}, {}, [&](std::string_view bytes) { png += bytes; });
  if (png.empty()) throw damagedImage("it holds no picture");
  return std::make_unique<ConvertedDecoder>(file.path(), std::move(png));
}

}  // namespace skewfield::io
