#include "io/image/formats/exif.hpp"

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

  /// The tag's value, or the place of one that is longer than four bytes. Zero if the list lacks it.
  template <typename T>
  T find(size_t list, uint16_t tag) const {
    constexpr size_t kEntryBytes = 12, kValueAt = 8;
    for (size_t entry = 0; list > 0 && entry < numberAt<uint16_t>(list); ++entry) {
      const size_t at = list + sizeof(uint16_t) + entry * kEntryBytes;
      if (numberAt<uint16_t>(at) == tag) return numberAt<T>(at + kValueAt);
    }
    return 0;
  }

 private:
  std::string_view bytes_;
};

}  // namespace

Exif parseExif(std::string_view bytes) {
  constexpr size_t kFirstListAt = 4;
  constexpr uint16_t kOrientation = 0x112, kCameraList = 0x8769, kFocalLength = 0x920a;
  if (bytes.starts_with(kExifPrefix)) bytes.remove_prefix(kExifPrefix.size());
  const TagLists lists(bytes);
  const size_t first = lists.numberAt<uint32_t>(kFirstListAt);
  Exif exif{std::max<int>(1, lists.find<uint16_t>(first, kOrientation))};
  for (const size_t list : {first, size_t{lists.find<uint32_t>(first, kCameraList)}}) {
    const size_t fraction = lists.find<uint32_t>(list, kFocalLength);
    const auto below = static_cast<float>(lists.numberAt<uint32_t>(fraction + sizeof(uint32_t)));
    if (fraction > 0 && below > 0) exif.focalLength = static_cast<float>(lists.numberAt<uint32_t>(fraction)) / below;
  }
  return exif;
}

}  // namespace skewfield::io
