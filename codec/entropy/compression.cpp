#include "codec/entropy/compression.hpp"

#include <zstd.h>

#include "core/base/error.hpp"

namespace skewfield {

std::string compressed(std::string_view bytes, Effort effort) {
  if (bytes.empty()) return "";
  const int level = effort == Effort::Fast ? ZSTD_CLEVEL_DEFAULT : bytes.size() < (1 << 20) ? 17 : 9;
  std::string frame(ZSTD_compressBound(bytes.size()), '\0');
  const size_t size = ZSTD_compress(frame.data(), frame.size(), bytes.data(), bytes.size(), level);
  if (ZSTD_isError(size) != 0) throw Error("compression failed: {}", ZSTD_getErrorName(size));
  frame.resize(size);
  return frame;
}

std::string decompressed(std::string_view frame, size_t limit) {
  if (frame.empty()) return "";
  const unsigned long long size = ZSTD_getFrameContentSize(frame.data(), frame.size());
  // A Zstandard block of four bytes holds 128 KB at most.
  if (size > limit || size > frame.size() << 15) throw Error("the file is damaged: packed data has the wrong size");
  std::string bytes(size, '\0');
  if (ZSTD_decompress(bytes.data(), size, frame.data(), frame.size()) != size)
    throw Error("the file is damaged: packed data cannot be read");
  return bytes;
}

std::string compressedRecords(std::string_view records, size_t width, Effort effort) {
  const size_t count = records.size() / width;
  std::string planes(records.size(), '\0');
  for (size_t at = 0; at < records.size(); ++at) {
    planes[at % width * count + at / width] = static_cast<char>(records[at] - (at < width ? 0 : records[at - width]));
  }
  return compressed(planes, effort);
}

std::string decompressedRecords(std::string_view frame, size_t count, size_t width) {
  const std::string planes = decompressed(frame, count * width);
  if (planes.size() != count * width) throw Error("the file is damaged: packed data has the wrong size");
  std::string records(planes.size(), '\0');
  for (size_t byte = 0; byte < width; ++byte) {
    char sum = 0;
    for (size_t record = 0; record < count; ++record)
      records[record * width + byte] = sum = static_cast<char>(sum + planes[byte * count + record]);
  }
  return records;
}

}  // namespace skewfield
