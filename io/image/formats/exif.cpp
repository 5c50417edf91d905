#include "io/image/formats/exif.hpp"

#include <cmath>

#include "core/file/bytes.hpp"

namespace skewfield::io {
namespace {

/// TIFF's lists of tagged values. Whatever lies past the end reads as zero.
class TagLists {
 public:
  explicit TagLists(std::string_view bytes) : bytes_(bytes) {}

  template <typename T>
  T numberAt(size_t at) const {
    const std::endian order = bytes_.starts_with("MM") ? std::endian::big : std::endian::little;
    return at + sizeof(T) <= bytes_.size() ? ByteReader(bytes_.substr(at)).get<T>(order) : 0;
  }

  /// The tag's number, of whichever type its writer chose. Zero if the list lacks it.
  double find(size_t list, uint16_t tag) const {
    constexpr size_t kEntryBytes = 12;
    for (size_t entry = 0; list > 0 && entry < numberAt<uint16_t>(list); ++entry) {
      const size_t at = list + sizeof(uint16_t) + entry * kEntryBytes;
      if (numberAt<uint16_t>(at) == tag) return valueOf(at);
    }
    return 0;
  }

 private:
  double valueOf(size_t entry) const {
    constexpr size_t kTypeAt = 2;
    constexpr size_t kValueAt = 8;
    constexpr int kShort = 3;
    constexpr int kLong = 4;
    constexpr int kFraction = 5;
    constexpr int kDouble = 12;
    constexpr int kList = 13;
    // This is the value's place, if it is longer than four bytes.
    const size_t word = numberAt<uint32_t>(entry + kValueAt);
    switch (numberAt<uint16_t>(entry + kTypeAt)) {
      case kShort:
        return numberAt<uint16_t>(entry + kValueAt);
      case kLong:
      case kList:
        return static_cast<double>(word);
      case kFraction:
        return numberAt<uint32_t>(word) / std::max<double>(1, numberAt<uint32_t>(word + sizeof(uint32_t)));
      case kDouble:
        return std::fmin(std::fmax(numberAt<double>(word), 0.0), double{UINT32_MAX});
      default:
        return 0;
    }
  }

  std::string_view bytes_;
};

}  // namespace

Exif parseExif(std::string_view bytes) {
  constexpr size_t kFirstListAt = 4;
  constexpr uint16_t kOrientation = 0x112;
  constexpr uint16_t kCameraList = 0x8769;
  constexpr uint16_t kFocalLength = 0x920a;
  if (bytes.starts_with(kExifPrefix)) bytes.remove_prefix(kExifPrefix.size());
  const TagLists lists(bytes);
  const size_t first = lists.numberAt<uint32_t>(kFirstListAt);
  const double orientation = lists.find(first, kOrientation);
  const double focalLength = lists.find(static_cast<size_t>(lists.find(first, kCameraList)), kFocalLength);
  return {orientation >= 1 && orientation <= 8 ? static_cast<int>(orientation) : 1,
          static_cast<float>(focalLength > 0 ? focalLength : lists.find(first, kFocalLength))};
}

}  // namespace skewfield::io
