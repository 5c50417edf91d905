#include <png.h>

#include "core/file/bytes.hpp"
#include "io/identity/file_identity.hpp"
#include "io/image/colour_tags.hpp"
#include "io/image/formats/encoder.hpp"
#include "io/image/formats/exif.hpp"
#include "io/image/formats/file_cursor.hpp"

namespace skewfield::io {
namespace {

void ignorePngWarning(png_structp /*png*/, png_const_charp /*message*/) {}

/// Empty if there is none. libpng reports one that follows the pixels only after it has read them all, and knows cICP
/// only from 1.6.45.
std::string chunkOfPng(const InputFile& file, std::string_view type) {
  constexpr uint64_t kSignatureBytes = 8;
  constexpr uint64_t kHeadBytes = 8;
  constexpr uint64_t kChecksumBytes = 4;
  constexpr uint64_t kLongestChunk = 1 << 20;  // Bounds the memory that a tag may take.
  for (uint64_t at = kSignatureBytes; at + kHeadBytes <= file.size();) {
    const std::string head = file.read(at, kHeadBytes);
    const uint64_t length = ByteReader(head).get<uint32_t>(std::endian::big);
    if (head.ends_with("IEND")) break;
    if (head.ends_with(type)) return file.read(at + kHeadBytes, std::min(length, kLongestChunk));
    at += kHeadBytes + length + kChecksumBytes;
  }
  return {};
}

class PngDecoder final : public ImageDecoder {
 public:
  explicit PngDecoder(const InputFile& file) : cursor_(file) {
    png_set_read_fn(state_.png, &cursor_, [](png_structp png, png_bytep bytes, size_t count) {
      if (static_cast<FileCursor*>(png_get_io_ptr(png))->read(bytes, count) < count) png_error(png, "it ends too soon");
    });
    png_set_option(state_.png, PNG_SKIP_sRGB_CHECK_PROFILE, PNG_OPTION_ON);
    png_read_info(state_.png, state_.info);
    storedRowBytes_ = png_get_rowbytes(state_.png, state_.info);
    png_set_expand(state_.png);
    png_set_swap(state_.png);
    passes_ = png_set_interlace_handling(state_.png);
    png_read_update_info(state_.png, state_.info);
    const int channels = png_get_channels(state_.png, state_.info);
    facts_.format = {.width = static_cast<int>(png_get_image_width(state_.png, state_.info)),
                     .height = static_cast<int>(png_get_image_height(state_.png, state_.info)),
                     .colours = channels < 3 ? 1 : 3,
                     .alpha = channels % 2 == 0,
                     .depth = png_get_bit_depth(state_.png, state_.info) == 16 ? Depth::Short : Depth::Byte};
    facts_.exif = parseExif(chunkOfPng(file, "eXIf"));
    try {
      facts_.tags.colours.profile = profileOfFile();
    } catch (const Error& error) {
      facts_.unknownColours = error.what();
    }
  }

  void readRow(std::span<float> row) override {
    // Deflate's best ratio.
    constexpr uint64_t kBestRatio = 1032;
    const size_t rowBytes = png_get_rowbytes(state_.png, state_.info);
    if (taken_ == rows_.size()) {
      // No row of an interlaced file is whole before the last pass.
      const size_t count = passes_ > 1 ? facts_.format.height : 1;
      requireRoomFor(cursor_.file(), count * storedRowBytes_, kBestRatio);
      rows_.resize(count * rowBytes);
      for (size_t at = 0; at < passes_ * count; ++at) png_read_row(state_.png, &rows_[at % count * rowBytes], nullptr);
      taken_ = 0;
    }
    (facts_.format.depth == Depth::Byte ? toShares<uint8_t> : toShares<uint16_t>)(&rows_[taken_], row);
    taken_ += rowBytes;
  }

 private:
  /// From the first of cICP, iCCP, sRGB, and gAMA with cHRM, as the standard orders them. Empty for sRGB.
  std::string profileOfFile() const {
    const int colours = facts_.format.colours;
    png_charp name = nullptr;
    png_bytep bytes = nullptr;
    png_uint_32 length = 0;
    std::string profile;
    if (int method = 0; png_get_iCCP(state_.png, state_.info, &name, &method, &bytes, &length) != 0)
      profile.assign(bytes, bytes + length);
    if (const std::string cicp = chunkOfPng(cursor_.file(), "cICP"); cicp.size() == sizeof(Cicp))
      return profileOf(ByteReader(cicp).get<Cicp>(), colours, profile);
    if (!profile.empty()) return profile;
    if (png_get_valid(state_.png, state_.info, PNG_INFO_sRGB) != 0) return {};
    constexpr double kUsualPower = 1 / 2.2;  // Programs that mean sRGB write this gamma for it.
    constexpr double kUsualWithin = 0.005;   // They round it in several ways.
    double power = kUsualPower;
    png_get_gAMA(state_.png, state_.info, &power);
    const std::optional<double> gamma =
        std::abs(power - kUsualPower) > kUsualWithin ? std::optional(1 / power) : std::nullopt;
    std::array<double, 8> xy{};
    const bool ownPrimaries =
        png_get_cHRM(state_.png, state_.info, &xy[6], &xy[7], xy.data(), &xy[1], &xy[2], &xy[3], &xy[4], &xy[5]) != 0;
    Chromaticities primaries = kSrgbChromaticities;
    if (ownPrimaries)
      std::ranges::transform(xy, primaries.begin(), [](double number) { return static_cast<float>(number); });
    return gamma || ownPrimaries ? profileOf(primaries, gamma, colours) : "";
  }

  struct State {
    png_structp png = png_create_read_struct(
        PNG_LIBPNG_VER_STRING, nullptr, [](png_structp /*png*/, png_const_charp cause) { throw damagedImage(cause); },
        ignorePngWarning);
    png_infop info = png_create_info_struct(png);

    ~State() { png_destroy_read_struct(&png, &info, nullptr); }
  };

  FileCursor cursor_;
  State state_;
  std::vector<png_byte> rows_;
  size_t passes_ = 1, taken_ = 0, storedRowBytes_ = 0;
};

class PngEncoder final : public ImageEncoder {
 public:
  PngEncoder(AtomicFile& file, const ImageFormat& format, const std::string& profile) : format_(format) {
    const auto write = [](png_structp png, png_bytep bytes, size_t count) {
      static_cast<AtomicFile*>(png_get_io_ptr(png))->write({reinterpret_cast<const char*>(bytes), count});
    };
    png_set_write_fn(state_.png, &file, write, [](png_structp /*png*/) {});
    png_set_option(state_.png, PNG_SKIP_sRGB_CHECK_PROFILE, PNG_OPTION_ON);
    png_set_benign_errors(state_.png, 1);
    png_set_IHDR(state_.png, state_.info, format.width, format.height, format.depth == Depth::Byte ? 8 : 16,
                 (format.colours == 3 ? PNG_COLOR_MASK_COLOR : 0) | (format.alpha ? PNG_COLOR_MASK_ALPHA : 0),
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    if (profile.empty()) {
      png_set_sRGB_gAMA_and_cHRM(state_.png, state_.info, PNG_sRGB_INTENT_PERCEPTUAL);
    } else {
      png_set_iCCP(state_.png, state_.info, "Embedded Profile", PNG_COMPRESSION_TYPE_BASE,
                   reinterpret_cast<png_const_bytep>(profile.data()), profile.size());
      // For readers that know no profiles.
      if (const auto plain = primariesAndGammaOf(profile)) {
        const auto& [xy, gamma] = *plain;
        png_set_gAMA(state_.png, state_.info, 1 / gamma);
        png_set_cHRM(state_.png, state_.info, xy[6], xy[7], xy[0], xy[1], xy[2], xy[3], xy[4], xy[5]);
      }
    }
    std::string key = "Software", writer = kWriterName;
    const png_text software{.compression = PNG_TEXT_COMPRESSION_NONE, .key = key.data(), .text = writer.data()};
    png_set_text(state_.png, state_.info, &software, 1);
    png_write_info(state_.png, state_.info);
    if (const std::optional<Cicp> cicp = cicpOf(profile))
      png_write_chunk(state_.png, reinterpret_cast<png_const_bytep>("cICP"), cicp->data(), cicp->size());
    png_set_swap(state_.png);
  }

  void writeRow(std::span<const float> row) override {
    png_write_row(state_.png, reinterpret_cast<png_const_bytep>(wholeNumbersOf(row, format_).data()));
  }
  void finish() override { png_write_end(state_.png, nullptr); }

 private:
  struct State {
    png_structp png = png_create_write_struct(
        PNG_LIBPNG_VER_STRING, nullptr, [](png_structp /*png*/, png_const_charp cause) { throw Error("{}", cause); },
        ignorePngWarning);
    png_infop info = png_create_info_struct(png);

    ~State() { png_destroy_write_struct(&png, &info); }
  };

  ImageFormat format_;
  State state_;
};

}  // namespace

Decoder decodePng(const InputFile& file) { return std::make_unique<PngDecoder>(file); }

Encoder encodePng(AtomicFile& file, const ImageFormat& format, const ImageTags& tags) {
  return std::make_unique<PngEncoder>(file, format, tags.colours.profile);
}

}  // namespace skewfield::io
