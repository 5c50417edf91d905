#include "io/image/side_data.hpp"

#include <webp/demux.h>

#include <array>
#include <memory>

#include "core/file/bytes.hpp"

namespace skewfield::io {
namespace {

WebPData webpData(std::string_view bytes) { return {reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()}; }

}  // namespace

std::string pngExif(std::istream& png) {
  constexpr std::streamoff kSignatureBytes = 8, kChecksumBytes = 4;
  constexpr uint32_t kLongestExif = 1 << 20;
  std::array<char, 8> head{};
  for (png.seekg(kSignatureBytes); png.read(head.data(), head.size());) {
    ByteReader reader({head.data(), head.size()});
    const auto length = reader.get<uint32_t>(std::endian::big);
    if (reader.rest() == "IEND") break;
    if (reader.rest() != "eXIf") {
      png.seekg(length + kChecksumBytes, std::ios::cur);
      continue;
    }
    std::string exif(std::min(length, kLongestExif), '\0');
    if (!png.read(exif.data(), std::ssize(exif))) throw Error("the file is cut short");
    return exif;
  }
  return {};
}

std::optional<int> exifOrientation(std::string_view exif) {
  constexpr std::string_view kJpegPrefix("Exif\0\0", 6);
  constexpr size_t kHeadBytes = 8, kEntryBytes = 12, kValueAt = 8;
  constexpr uint16_t kOrientationTag = 0x112;
  if (exif.starts_with(kJpegPrefix)) exif.remove_prefix(kJpegPrefix.size());
  if (exif.size() < kHeadBytes) return std::nullopt;
  const std::endian order = exif.starts_with("MM") ? std::endian::big : std::endian::little;
  const auto shortAt = [&](size_t at) { return ByteReader(exif.substr(at)).get<uint16_t>(order); };
  const size_t list = ByteReader(exif.substr(kHeadBytes / 2)).get<uint32_t>(order), first = list + sizeof(uint16_t);
  for (size_t at = first; at + kEntryBytes <= exif.size() && at < first + shortAt(list) * kEntryBytes;
       at += kEntryBytes) {
    if (shortAt(at) == kOrientationTag) return shortAt(at + kValueAt);
  }
  return std::nullopt;
}

std::string webpChunk(std::string_view webp, const char* name) {
  const WebPData data = webpData(webp);
  const std::unique_ptr<WebPDemuxer, decltype(&WebPDemuxDelete)> file(WebPDemux(&data), WebPDemuxDelete);
  WebPChunkIterator found;
  if (!file || WebPDemuxGetChunk(file.get(), name, 1, &found) == 0) return {};
  return {reinterpret_cast<const char*>(found.chunk.bytes), found.chunk.size};
}

std::string webpPixels(std::string_view webp) {
  const WebPData data = webpData(webp);
  const std::unique_ptr<WebPAnimDecoder, decltype(&WebPAnimDecoderDelete)> decoder(WebPAnimDecoderNew(&data, nullptr),
                                                                                   WebPAnimDecoderDelete);
  WebPAnimInfo size;
  uint8_t* pixels = nullptr;
  int time = 0;
  if (!decoder || WebPAnimDecoderGetInfo(decoder.get(), &size) == 0 ||
      WebPAnimDecoderGetNext(decoder.get(), &pixels, &time) == 0)
    throw Error("it is damaged or cut short");
  return {reinterpret_cast<const char*>(pixels), size_t{4} * size.canvas_width * size.canvas_height};
}

}  // namespace skewfield::io
