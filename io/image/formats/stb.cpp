#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_STATIC
#define STBI_NO_STDIO
#define STBI_ONLY_BMP
#define STBI_ONLY_HDR
#define STBI_ONLY_TGA
#include <stb_image.h>

#include <climits>

#include "core/file/bytes.hpp"
#include "io/image/formats/decoder.hpp"
#include "io/image/formats/file_cursor.hpp"

namespace skewfield::io {
namespace {

/// stb_image takes what is missing from a cut file for zeros, so this tells when it has asked for any.
struct StbSource {
  FileCursor cursor;
  bool overran = false;

  static int read(void* user, char* bytes, int count) {
    // It fills a buffer of this size as far as it can. Any other read is of bytes that it needs.
    constexpr int kItsBuffer = sizeof(stbi__context::buffer_start);
    auto& source = *static_cast<StbSource*>(user);
    const auto got = static_cast<int>(source.cursor.read(bytes, count));
    if (got < count && (got == 0 || count != kItsBuffer)) source.overran = true;
    // Its HDR decoder would loop for ever on zeros. Line ends finish both its header and its runs.
    std::fill(bytes + got, bytes + count, '\n');
    return source.overran ? count : got;
  }
  static void skip(void* user, int count) {
    FileCursor& cursor = static_cast<StbSource*>(user)->cursor;
    cursor.seek(cursor.place() + count);
  }
  static int ended(void* user) {
    const FileCursor& cursor = static_cast<StbSource*>(user)->cursor;
    return cursor.place() >= cursor.file().size() ? 1 : 0;
  }
};

constexpr stbi_io_callbacks kStbCallbacks{StbSource::read, StbSource::skip, StbSource::ended};

/// A BMP has no other way to be grey, and stb_image takes any palette for colours.
bool hasGreyPalette(const InputFile& file) {
  constexpr size_t kPixelsAt = 10;
  constexpr size_t kInfoAt = 14;
  constexpr size_t kShortestInfo = 40;
  constexpr size_t kBitsAt = 28;
  constexpr size_t kEntryBytes = 4;
  constexpr size_t kMostEntries = 256;
  const std::string head = file.read(0, kInfoAt + kShortestInfo);
  if (!head.starts_with("BM") || head.size() < kInfoAt + kShortestInfo || head[kBitsAt] > 8) return false;
  const auto numberAt = [&](size_t at) {
    return size_t{ByteReader(std::string_view(head).substr(at)).get<uint32_t>()};
  };
  const size_t first = kInfoAt + numberAt(kInfoAt);
  if (numberAt(kInfoAt) < kShortestInfo || numberAt(kPixelsAt) <= first) return false;
  const std::string palette = file.read(first, std::min(numberAt(kPixelsAt) - first, kEntryBytes * kMostEntries));
  for (size_t at = 0; at + kEntryBytes <= palette.size(); at += kEntryBytes) {
    if (palette[at] != palette[at + 1] || palette[at] != palette[at + 2]) return false;
  }
  return true;
}

/// stb_image heeds only which end of a column comes first.
bool isTgaFromTheRight(const InputFile& file) {
  constexpr size_t kFlagsAt = 17;
  constexpr size_t kFromTheRight = 0x10;
  const std::string head = file.read(0, kFlagsAt + 1);
  return head.size() > kFlagsAt && !head.starts_with("BM") && !head.starts_with("#?") &&
         (head[kFlagsAt] & kFromTheRight) != 0;
}

class StbDecoder final : public ImageDecoder {
 public:
  explicit StbDecoder(const InputFile& file) : file_(file) {
    StbSource source{FileCursor(file)};
    int width = 0, height = 0, channels = 0;
    if (stbi_info_from_callbacks(&kStbCallbacks, &source, &width, &height, &channels) == 0)
      throw Error("it is not an image that can be read: it is in no known format, or is damaged");
    facts_.format = {.width = width,
                     .height = height < 0 && height > INT_MIN ? -height : height,
                     .colours = channels < 3 || hasGreyPalette(file) ? 1 : 3,
                     .alpha = channels % 2 == 0,
                     .depth = file.read(0, 2) == "#?" ? Depth::Float : Depth::Byte};
  }

  void readRow(std::span<float> row) override {
    if (!pixels_) load();
    const size_t first = row.size() * rowsRead_++;
    if (facts_.format.isFloat()) {
      std::copy_n(static_cast<const float*>(pixels_.get()) + first, row.size(), row.begin());
    } else {
      toShares<uint8_t>(static_cast<const uint8_t*>(pixels_.get()) + first, row);
    }
    if (!fromTheRight_) return;
    std::ranges::reverse(row);
    for (size_t at = 0; at < row.size(); at += facts_.format.channels())
      std::ranges::reverse(row.subspan(at, facts_.format.channels()));
  }

 private:
  void load() {
    // A run of a grey TGA, which packs best.
    constexpr uint64_t kMostPixelsPerByte = 64;
    const ImageFormat& format = facts_.format;
    requireRoomFor(file_, static_cast<uint64_t>(format.width) * format.height, kMostPixelsPerByte);
    StbSource source{FileCursor(file_)};
    int width = 0, height = 0, channels = 0;
    const auto with = [&](auto loader) {
      pixels_.reset(loader(&kStbCallbacks, &source, &width, &height, &channels, format.channels()));
    };
    format.isFloat() ? with(stbi_loadf_from_callbacks) : with(stbi_load_from_callbacks);
    if (source.overran) throw damagedImage("it ends too soon");
    if (!pixels_) throw damagedImage(stbi_failure_reason() != nullptr ? stbi_failure_reason() : "no cause is known");
    if (width != format.width || height != format.height) throw damagedImage("its sizes disagree");
  }

  const InputFile& file_;
  std::unique_ptr<void, decltype(&stbi_image_free)> pixels_{nullptr, stbi_image_free};
  size_t rowsRead_ = 0;
  bool fromTheRight_ = isTgaFromTheRight(file_);
};

}  // namespace

Decoder decodeWithStb(const InputFile& file) { return std::make_unique<StbDecoder>(file); }

}  // namespace skewfield::io
