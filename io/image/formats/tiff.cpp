#include "io/image/formats/tiff_file.hpp"
#include "io/image/formats/tiff_sample.hpp"

namespace skewfield::io {
namespace {

class TiffDecoder final : public ImageDecoder {
 public:
  explicit TiffDecoder(const InputFile& file) : tiff_(file) {
    readExif();
    if (tiff_.tag<uint32_t>(TIFFTAG_IMAGEDEPTH, 1) > 1) throw Error("it is a deep or a 3D image, not a flat one");
    const auto packing = tiff_.tag<uint16_t>(TIFFTAG_COMPRESSION);
    if (TIFFIsCODECConfigured(packing) == 0)
      throw Error("this build cannot read its compression, number {}; save it with ZIP or LZW", packing);
    sample_ = {tiff_.tag<uint16_t>(TIFFTAG_BITSPERSAMPLE), tiff_.tag<uint16_t>(TIFFTAG_SAMPLEFORMAT)};
    samples_ = tiff_.tag<uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
    planar_ = tiff_.tag<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE && samples_ > 1;
    meaning_ = tiff_.tag<uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    if (meaning_ == PHOTOMETRIC_YCBCR && packing == COMPRESSION_JPEG && !planar_) {
      TIFFSetField(tiff_.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
      meaning_ = PHOTOMETRIC_RGB;
    }
    const auto side = [&](uint32_t tag) {
      return static_cast<int>(std::min<uint32_t>(tiff_.tag<uint32_t>(tag), INT32_MAX));
    };
    facts_.format = {side(TIFFTAG_IMAGEWIDTH), side(TIFFTAG_IMAGELENGTH)};
    if (!needsConversion()) chooseChannels();
    uint32_t length = 0;
    if (char* profile = nullptr;
        TIFFGetField(tiff_.get(), TIFFTAG_ICCPROFILE, &length, &profile) != 0 && meaning_ != PHOTOMETRIC_SEPARATED)
      facts_.tags.colours.profile.assign(profile, length);
  }

  void readRow(std::span<float> row) override {
    needsConversion() ? readConverted(row) : readSamples(row);
    ++row_;
  }

 private:
  /// Zstandard's ratio on a plain picture, with room to spare.
  static constexpr uint64_t kBestRatio = 1 << 16;

  /// Such as Lab and YCbCr, which are left to the library.
  bool needsConversion() const { return meaning_ > PHOTOMETRIC_SEPARATED; }

  void readExif() {
    facts_.exif.orientation = tiff_.tag<uint16_t>(TIFFTAG_ORIENTATION, 1);
    toff_t place = 0;
    if (TIFFGetField(tiff_.get(), TIFFTAG_EXIFIFD, &place) == 0) return;
    if (TIFFReadEXIFDirectory(tiff_.get(), place) != 0)
      TIFFGetField(tiff_.get(), EXIFTAG_FOCALLENGTH, &facts_.exif.focalLength);
    tiff_.require(TIFFSetDirectory(tiff_.get(), 0) != 0);
  }

  void chooseChannels() {
    if (!sample_.isKnown())
      throw Error("its numbers, of {} bits and type {}, cannot be read", sample_.bits, sample_.type);
    uint16_t extras = 0, *uses = nullptr;
    TIFFGetField(tiff_.get(), TIFFTAG_EXTRASAMPLES, &extras, &uses);
    const bool inks = meaning_ == PHOTOMETRIC_SEPARATED, palette = meaning_ == PHOTOMETRIC_PALETTE;
    const auto isAlpha = [](uint16_t use) { return use == EXTRASAMPLE_ASSOCALPHA || use == EXTRASAMPLE_UNASSALPHA; };
    const uint16_t* named = std::find_if(uses, uses + extras, isAlpha);
    ImageFormat& format = facts_.format;
    format.depth = palette ? Depth::Byte : sample_.depth();
    // A second channel of whole numbers is alpha, whatever the file calls it.
    alpha_ = named != uses + extras               ? samples_ - extras + static_cast<int>(named - uses)
             : samples_ == 2 && !format.isFloat() ? 1
                                                  : -1;
    const int before = alpha_ >= 0 ? alpha_ : samples_, used = inks ? 4 : before >= 3 && !palette ? 3 : 1;
    tiff_.require(before >= used);
    if (palette)
      tiff_.require(sample_.bits <= 16 &&
                    TIFFGetField(tiff_.get(), TIFFTAG_COLORMAP, palette_.data(), &palette_[1], &palette_[2]) != 0);
    format.colours = used == 1 && !palette ? 1 : 3;
    format.alpha = alpha_ >= 0;
    format.premultiplied = format.alpha && (named == uses + extras || *named == EXTRASAMPLE_ASSOCALPHA);
    facts_.channelsLeftOut = samples_ - used - (format.alpha ? 1 : 0);
    facts_.wasSigned = sample_.type == SAMPLEFORMAT_INT;
  }

  /// Holds the row of tiles, or of each plane's strips, that starts at the next row. Plain strips go a row at a time.
  void fetch() {
    TIFF* tiff = tiff_.get();
    const bool tiled = TIFFIsTiled(tiff) != 0;
    const auto width = static_cast<uint32_t>(facts_.format.width), height = static_cast<uint32_t>(facts_.format.height);
    blockWidth_ = tiled ? tiff_.tag<uint32_t>(TIFFTAG_TILEWIDTH) : width;
    const uint32_t rows = tiled     ? tiff_.tag<uint32_t>(TIFFTAG_TILELENGTH)
                          : planar_ ? std::min(height, tiff_.tag<uint32_t>(TIFFTAG_ROWSPERSTRIP))
                                    : 1;
    rowBytes_ = tiled ? TIFFTileRowSize64(tiff) : TIFFScanlineSize64(tiff);
    const uint64_t blockBytes = tiled ? TIFFTileSize64(tiff) : rowBytes_ * rows;
    tiff_.require(blockWidth_ > 0 && rows > 0 && rowBytes_ > 0 && blockBytes / rows >= rowBytes_);
    across_ = (width + blockWidth_ - 1) / blockWidth_;
    const size_t count = across_ * (planar_ ? samples_ : 1);
    requireRoomFor(tiff_.file(), blockBytes, std::max<uint64_t>(1, kBestRatio / count));
    blocks_.resize(count);
    for (size_t at = 0; at < count; ++at) {
      blocks_[at].resize(blockBytes);
      uint8_t* bytes = blocks_[at].data();
      const auto plane = static_cast<uint16_t>(at / across_);
      tiff_.require((tiled     ? TIFFReadTile(tiff, bytes, at % across_ * blockWidth_, row_, 0, plane)
                     : planar_ ? TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, row_, plane), bytes, -1)
                               : TIFFReadScanline(tiff, bytes, row_)) >= 0);
    }
    heldFrom_ = row_;
    heldTo_ = uint64_t{row_} + rows;
  }

  void readSamples(std::span<float> row) {
    if (row_ == heldTo_) fetch();
    const size_t skipped = (row_ - heldFrom_) * rowBytes_;
    float* number = row.data();
    for (size_t x = 0; x < static_cast<size_t>(facts_.format.width); ++x) {
      const size_t block = x / blockWidth_, within = x % blockWidth_;
      const auto bytesOf = [&](int channel) { return &blocks_[(planar_ ? channel * across_ : 0) + block][skipped]; };
      const auto indexOf = [&](int channel) { return planar_ ? within : within * samples_ + channel; };
      const auto valueOf = [&](int channel) { return sample_.value(bytesOf(channel), indexOf(channel)); };
      for (int colour = 0; colour < facts_.format.colours; ++colour) {
        *number++ = meaning_ == PHOTOMETRIC_PALETTE
                        ? shareOf<uint8_t>(palette_[colour][sample_.whole(bytesOf(0), indexOf(0))] >> 8)
                    : meaning_ == PHOTOMETRIC_SEPARATED  ? (1 - valueOf(colour)) * (1 - valueOf(3))
                    : meaning_ == PHOTOMETRIC_MINISWHITE ? 1 - valueOf(colour)
                                                         : valueOf(colour);
      }
      if (alpha_ >= 0) *number++ = valueOf(alpha_);
    }
  }

  void readConverted(std::span<float> row) {
    const size_t width = facts_.format.width, height = facts_.format.height;
    if (converted_.empty()) {
      requireRoomFor(tiff_.file(), width * height * sizeof(uint32_t), kBestRatio);
      converted_.resize(width * height);
      // Asking for the file's own orientation leaves the rows as they are stored.
      tiff_.require(
          TIFFReadRGBAImageOriented(tiff_.get(), width, height, converted_.data(), facts_.exif.orientation, 1) != 0);
    }
    for (size_t at = 0; at < row.size(); ++at)
      row[at] = shareOf<uint8_t>(converted_[row_ * width + at / 3] >> 8 * (at % 3));
  }

  TiffFile tiff_;
  TiffSample sample_;
  int samples_ = 1, alpha_ = -1, meaning_ = PHOTOMETRIC_MINISBLACK;
  bool planar_ = false;
  std::array<uint16_t*, 3> palette_{};
  std::vector<std::vector<uint8_t>> blocks_;  ///< plane by plane, then from the left
  std::vector<uint32_t> converted_;
  size_t blockWidth_ = 0, across_ = 0, rowBytes_ = 0;
  uint64_t heldFrom_ = 0, heldTo_ = 0;
  uint32_t row_ = 0;
};

}  // namespace

Decoder decodeTiff(const InputFile& file) {
  // The packages' libtiff has neither of these.
  const auto packing = TiffFile(file).tag<uint16_t>(TIFFTAG_COMPRESSION);
  if ((packing == COMPRESSION_JBIG || packing == COMPRESSION_LERC) && TIFFIsCODECConfigured(packing) == 0)
    return decodeWithIconvert(file, "this JBIG or LERC TIFF");
  return std::make_unique<TiffDecoder>(file);
}

}  // namespace skewfield::io
