// Formats whose libraries the packages cannot carry. OpenImageIO's iconvert turns such a file into a temporary TIFF.
#include "core/file/atomic_file.hpp"
#include "io/image/formats/decoder.hpp"
#include "io/solve/program.hpp"

namespace skewfield::io {
namespace {

class IconvertDecoder final : public ImageDecoder {
 public:
  IconvertDecoder(const InputFile& file, std::string_view what)
      : scratch_(std::filesystem::temp_directory_path() / "skewfield-converted.tif") {
    const std::string hint = fmt::format("install OpenImageIO's tools, or replace {} with a JPEG or a PNG", what);
    // oiiotool would read a '#' or a brace in the name as a pattern.
    Program{"iconvert", hint}.run(
        {"--compression", "none", std::filesystem::absolute(file.path()).string(), scratch_.temporaryPath().string()},
        {});
    tiff_ = decodeTiff(file_.emplace(scratch_.temporaryPath()));
    facts_ = tiff_->facts();
  }

  void readRow(std::span<float> row) override { tiff_->readRow(row); }

 private:
  AtomicFile scratch_;  ///< never committed, so it goes with the decoder
  std::optional<InputFile> file_;
  Decoder tiff_;
};

}  // namespace

Decoder decodeWithIconvert(const InputFile& file, std::string_view what) {
  return std::make_unique<IconvertDecoder>(file, what);
}

}  // namespace skewfield::io
