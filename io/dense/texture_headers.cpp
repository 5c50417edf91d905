#include "io/dense/texture_headers.hpp"

#include <bit>

#include "core/file/bytes.hpp"

namespace skewfield::io {
namespace {

void putWords(ByteWriter& writer, std::initializer_list<uint32_t> words) {
  for (const uint32_t word : words) writer.put(word);
}

/// Khronos's data format descriptor: a basic block with one sample.
std::string formatDescriptor(uint32_t texelBytes) {
  constexpr uint32_t kBlockBytes = 40;
  constexpr uint32_t kVersion = 2;
  constexpr uint32_t kRgbModel = 1;
  constexpr uint32_t kBt709 = 1;
  constexpr uint32_t kLinear = 1;
  constexpr uint32_t kSignedFloatRed = 0xc0;
  ByteWriter writer;
  putWords(writer, {4 + kBlockBytes, 0, kVersion | kBlockBytes << 16, kRgbModel | kBt709 << 8 | kLinear << 16, 0,
                    texelBytes, 0});
  putWords(writer, {(8 * texelBytes - 1) << 16 | kSignedFloatRed << 24, 0, std::bit_cast<uint32_t>(-1.0F),
                    std::bit_cast<uint32_t>(1.0F)});
  return writer.bytes();
}

void putEntry(ByteWriter& writer, std::string_view key, std::string_view value) {
  const std::string entry = std::string(key) + '\0' + std::string(value) + '\0';
  writer.put(static_cast<uint32_t>(entry.size()));
  writer.putBytes(entry + std::string(-entry.size() % 4, '\0'));
}

}  // namespace

std::string ktx2Header(const Vec3i& size, uint32_t texelBytes, std::string_view bounds) {
  constexpr uint32_t kVulkanHalf = 76;
  constexpr uint32_t kVulkanFloat = 100;
  constexpr uint32_t kFixedBytes = 104;
  constexpr uint32_t kLayers = 0;
  constexpr uint32_t kFaces = 1;
  constexpr uint32_t kLevels = 1;
  constexpr uint32_t kSupercompression = 0;
  const auto [width, height, depth] = size.as<uint32_t>();
  const std::string descriptor = formatDescriptor(texelBytes);
  ByteWriter entries, writer;
  putEntry(entries, "KTXwriter", "Skewfield");
  putEntry(entries, "skewfield.bounds", bounds);
  const auto descriptorBytes = static_cast<uint32_t>(descriptor.size()),
             entryBytes = static_cast<uint32_t>(entries.bytes().size());
  const uint64_t levelBytes = uint64_t{texelBytes} * width * height * depth;

  writer.putBytes("\xabKTX 20\xbb\r\n\x1a\n");
  putWords(writer, {texelBytes == 2 ? kVulkanHalf : kVulkanFloat, texelBytes, width, height, depth, kLayers, kFaces,
                    kLevels, kSupercompression});
  putWords(writer, {kFixedBytes, descriptorBytes, kFixedBytes + descriptorBytes, entryBytes, 0, 0, 0, 0});
  for (const uint64_t number : {uint64_t{kFixedBytes + descriptorBytes + entryBytes}, levelBytes, levelBytes})
    writer.put(number);
  return writer.bytes() + descriptor + entries.bytes();
}

std::string ddsHeader(const Vec3i& size, uint32_t texelBytes) {
  constexpr uint32_t kHeaderBytes = 124;
  constexpr uint32_t kReservedBytes = 44;
  constexpr uint32_t kFormatBytes = 32;
  constexpr uint32_t kLevels = 1;
  // Says that the capabilities, the three sides, the pitch and the pixel format are filled in.
  constexpr uint32_t kFieldsGiven = 0x80100f;
  constexpr uint32_t kHasFourCc = 4;
  constexpr uint32_t kComplexTexture = 0x1008;
  constexpr uint32_t kThreeDimensions = 0x200000;
  constexpr uint32_t kDxgiHalf = 54;
  constexpr uint32_t kDxgiFloat = 41;
  constexpr uint32_t kTexture3d = 4;
  constexpr uint32_t kArraySize = 1;
  const auto [width, height, depth] = size.as<uint32_t>();
  ByteWriter writer;
  writer.putBytes("DDS ");
  putWords(writer, {kHeaderBytes, kFieldsGiven, height, width, width * texelBytes, depth, kLevels});
  writer.putBytes(std::string(kReservedBytes, '\0'));
  putWords(writer, {kFormatBytes, kHasFourCc});
  writer.putBytes("DX10");
  putWords(writer, {0, 0, 0, 0, 0, kComplexTexture, kThreeDimensions, 0, 0, 0});
  putWords(writer, {texelBytes == 2 ? kDxgiHalf : kDxgiFloat, kTexture3d, 0, kArraySize, 0});
  return writer.bytes();
}

}  // namespace skewfield::io
