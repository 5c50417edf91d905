#include <array>
#include <cstdio>
#include <cstdlib>

// jerror.h needs jpeglib.h before it.
#include <jpeglib.h>
//
#include <jerror.h>

#include "io/image/formats/exif.hpp"
#include "io/image/formats/file_cursor.hpp"

namespace skewfield::io {
namespace {

constexpr int kExifMarker = JPEG_APP0 + 1;
constexpr int kProfileMarker = JPEG_APP0 + 2;
constexpr int kLongestMarker = 0xffff;

[[noreturn]] void failJpeg(j_common_ptr jpeg) {
  std::array<char, JMSG_LENGTH_MAX> message{};
  jpeg->err->format_message(jpeg, message.data());
  throw damagedImage(message.data());
}

class JpegSource : public jpeg_source_mgr {
 public:
  explicit JpegSource(const InputFile& file)
      : jpeg_source_mgr{nullptr, 0, doNothing, fill, skip, jpeg_resync_to_restart, doNothing}, cursor_(file) {}

  const InputFile& file() const { return cursor_.file(); }
  /// Whether the bytes before the marker that the library has just found are all the same.
  bool followsFiller(size_t count) const {
    constexpr size_t kEnoughAlike = 4;
    count = std::min(count, kEnoughAlike);
    const uint64_t place = cursor_.place() - bytes_in_buffer;
    const std::string bytes = file().read(place - std::min<uint64_t>(place, count), count);
    return bytes.empty() || bytes.find_first_not_of(bytes[0]) == std::string::npos;
  }

 private:
  static void doNothing(j_decompress_ptr /*jpeg*/) {}
  static boolean fill(j_decompress_ptr jpeg) {
    auto& source = *static_cast<JpegSource*>(jpeg->src);
    source.next_input_byte = source.buffer_.data();
    source.bytes_in_buffer = source.cursor_.read(source.buffer_.data(), source.buffer_.size());
    if (source.bytes_in_buffer == 0) throw damagedImage("it ends too soon");
    return TRUE;
  }
  static void skip(j_decompress_ptr jpeg, long count) {
    auto& source = *static_cast<JpegSource*>(jpeg->src);
    source.cursor_.seek(source.cursor_.place() - source.bytes_in_buffer + std::max(count, 0L));
    source.bytes_in_buffer = 0;
  }

  FileCursor cursor_;
  std::array<JOCTET, 1 << 14> buffer_{};
};

/// The library makes up what a damaged file lacks, and only warns.
void onJpegMessage(j_common_ptr common, int level) {
  const auto* jpeg = reinterpret_cast<j_decompress_ptr>(common);
  const int code = jpeg->err->msg_code;
  if (level >= 0 || jpeg->input_scan_number == 0) return;
  // Cameras pad their scans. Damage leaves bytes over too, but those are a scan's own, and vary.
  const bool padding = code == JWRN_EXTRANEOUS_DATA &&
                       (jpeg->err->msg_parm.i[1] == JPEG_EOI ||
                        static_cast<const JpegSource*>(jpeg->src)->followsFiller(jpeg->err->msg_parm.i[0]));
  // Some phones' panoramas earn the last of these, and are whole.
  const bool harmless =
      code == JWRN_JFIF_MAJOR || code == JWRN_ADOBE_XFORM || code == JWRN_BOGUS_ICC || code == JWRN_NOT_SEQUENTIAL;
  if (!padding && !harmless) failJpeg(common);
}

class JpegDecoder final : public ImageDecoder {
 public:
  explicit JpegDecoder(const InputFile& file) : source_(file) {
    jpeg_->err = jpeg_std_error(&errors_);
    errors_.error_exit = failJpeg;
    errors_.emit_message = onJpegMessage;
    jpeg_create_decompress(jpeg_.get());
    jpeg_->src = &source_;
    for (const int marker : {kExifMarker, kProfileMarker}) jpeg_save_markers(jpeg_.get(), marker, kLongestMarker);
    jpeg_read_header(jpeg_.get(), TRUE);
    if (jpeg_->out_color_space == JCS_UNKNOWN) throw Error("its channels are neither grey, RGB nor CMYK");
    facts_.format = {static_cast<int>(jpeg_->image_width), static_cast<int>(jpeg_->image_height),
                     jpeg_->num_components == 1 ? 1 : 3};
    readMarkers();
  }

  void readRow(std::span<float> row) override {
    if (row_.empty()) start();
    JSAMPROW rows = row_.data();
    jpeg_read_scanlines(jpeg_.get(), &rows, 1);
    if (jpeg_->out_color_space != JCS_CMYK) return toShares<uint8_t>(rows, row);
    // As Adobe began it, the numbers are the light that each ink lets through.
    for (size_t at = 0; at < row.size(); ++at)
      row[at] = shareOf(rows[at / 3 * 4 + at % 3]) * shareOf(rows[at / 3 * 4 + 3]);
  }

 private:
  void readMarkers() {
    for (jpeg_saved_marker_ptr marker = jpeg_->marker_list; marker != nullptr; marker = marker->next) {
      const std::string_view bytes(reinterpret_cast<const char*>(marker->data), marker->data_length);
      if (marker->marker != kExifMarker || !bytes.starts_with(kExifPrefix)) continue;
      facts_.exif = parseExif(bytes);
      break;
    }
    JOCTET* profile = nullptr;
    unsigned length = 0;
    if (jpeg_read_icc_profile(jpeg_.get(), &profile, &length) == FALSE) return;
    const std::unique_ptr<JOCTET, decltype(&std::free)> owner(profile, std::free);
    facts_.tags.colours.profile.assign(profile, profile + length);
  }

  void start() {
    // A progressive file is held whole. Each block of 64 pixels takes a bit at the least.
    constexpr uint64_t kMostPixelsPerByte = 512;
    if (jpeg_->arith_code == FALSE)
      requireRoomFor(source_.file(), uint64_t{jpeg_->image_width} * jpeg_->image_height, kMostPixelsPerByte);
    jpeg_start_decompress(jpeg_.get());
    row_.resize(size_t{jpeg_->output_width} * jpeg_->output_components);
  }

  JpegSource source_;
  jpeg_error_mgr errors_{};
  jpeg_decompress_struct state_{};
  std::unique_ptr<jpeg_decompress_struct, decltype(&jpeg_destroy_decompress)> jpeg_{&state_, jpeg_destroy_decompress};
  std::vector<JSAMPLE> row_;
};

}  // namespace

Decoder decodeJpeg(const InputFile& file) { return std::make_unique<JpegDecoder>(file); }

}  // namespace skewfield::io
