#include "io/dense/texture_headers.hpp"

#include <bit>

#include "core/file/bytes.hpp"

namespace skewfield::io {
namespace {

void putWords(ByteWriter& writer, std::initializer_list<uint32_t> words) {
  for (const uint32_t word : words) writer.put(word);
}

/// Khronos's data format descriptor: a basic block with a sample for each channel.
std::string formatDescriptor(const Texel& texel) {
  const uint32_t blockBytes = 24 + 16 * texel.channels, bits = 8 * texel.numberBytes();
  constexpr uint32_t kVersion = 2;
  constexpr uint32_t kRgbModel = 1;
  constexpr uint32_t kBt709 = 1;
  constexpr uint32_t kLinear = 1;
  constexpr uint32_t kSignedFloat = 0xc0;
  constexpr uint32_t kChannelIds[] = {0, 1, 2, 15};
  ByteWriter writer;
  putWords(writer, {4 + blockBytes, 0, kVersion | blockBytes << 16, kRgbModel | kBt709 << 8 | kLinear << 16, 0,
                    texel.bytes(), 0});
  for (uint32_t channel = 0; channel < texel.channels; ++channel) {
    putWords(writer, {channel * bits | (bits - 1) << 16 | (kSignedFloat | kChannelIds[channel]) << 24, 0,
                      std::bit_cast<uint32_t>(-1.0F), std::bit_cast<uint32_t>(1.0F)});
  }
  return writer.bytes();
}

void putEntry(ByteWriter& writer, std::string_view key, std::string_view value) {
  const std::string entry = std::string(key) + '\0' + std::string(value) + '\0';
  writer.put(static_cast<uint32_t>(entry.size()));
  writer.putBytes(entry + std::string(-entry.size() % 4, '\0'));
}

}  // namespace

std::string ktx2Header(const Vec3i& size, const Texel& texel, std::string_view bounds) {
  // For 1, 2 and 4 channels.
  constexpr uint32_t kVulkanHalves[] = {76, 83, 97};
  constexpr uint32_t kVulkanFloats[] = {100, 103, 109};
  constexpr uint32_t kFixedBytes = 104;
  constexpr uint32_t kLayers = 0;
  constexpr uint32_t kFaces = 1;
  constexpr uint32_t kLevels = 1;
  constexpr uint32_t kSupercompression = 0;
  const auto [width, height, depth] = size.as<uint32_t>();
  const std::string descriptor = formatDescriptor(texel);
  ByteWriter entries, writer;
  putEntry(entries, "KTXwriter", "Skewfield");
  putEntry(entries, "skewfield.bounds", bounds);
  // A level starts at a multiple of its texel's size.
  const std::string padding(-(kFixedBytes + descriptor.size() + entries.bytes().size()) % texel.bytes(), '\0');
  const auto descriptorBytes = static_cast<uint32_t>(descriptor.size()),
             entryBytes = static_cast<uint32_t>(entries.bytes().size());
  const uint64_t levelBytes = uint64_t{texel.bytes()} * width * height * depth;

  writer.putBytes("\xabKTX 20\xbb\r\n\x1a\n");
  putWords(writer, {(texel.half ? kVulkanHalves : kVulkanFloats)[texel.channels / 2], texel.numberBytes(), width,
                    height, depth, kLayers, kFaces, kLevels, kSupercompression});
  putWords(writer, {kFixedBytes, descriptorBytes, kFixedBytes + descriptorBytes, entryBytes, 0, 0, 0, 0});
  for (const uint64_t number :
       {uint64_t{kFixedBytes + descriptorBytes + entryBytes + padding.size()}, levelBytes, levelBytes})
    writer.put(number);
  return writer.bytes() + descriptor + entries.bytes() + padding;
}

std::string ddsHeader(const Vec3i& size, const Texel& texel) {
  constexpr uint32_t kHeaderBytes = 124;
  constexpr uint32_t kReservedBytes = 44;
  constexpr uint32_t kFormatBytes = 32;
  constexpr uint32_t kLevels = 1;
  // Says that the capabilities, the three sides, the pitch and the pixel format are filled in.
  constexpr uint32_t kFieldsGiven = 0x80100f;
  constexpr uint32_t kHasFourCc = 4;
  constexpr uint32_t kComplexTexture = 0x1008;
  constexpr uint32_t kThreeDimensions = 0x200000;
  // For 1, 2 and 4 channels.
  constexpr uint32_t kDxgiHalves[] = {54, 34, 10};
  constexpr uint32_t kDxgiFloats[] = {41, 16, 2};
  constexpr uint32_t kTexture3d = 4;
  constexpr uint32_t kArraySize = 1;
  const auto [width, height, depth] = size.as<uint32_t>();
  ByteWriter writer;
  writer.putBytes("DDS ");
  putWords(writer, {kHeaderBytes, kFieldsGiven, height, width, width * texel.bytes(), depth, kLevels});
  writer.putBytes(std::string(kReservedBytes, '\0'));
  putWords(writer, {kFormatBytes, kHasFourCc});
  writer.putBytes("DX10");
  putWords(writer, {0, 0, 0, 0, 0, kComplexTexture, kThreeDimensions, 0, 0, 0});
  putWords(writer, {(texel.half ? kDxgiHalves : kDxgiFloats)[texel.channels / 2], kTexture3d, 0, kArraySize, 0});
  return writer.bytes();
}

}  // namespace skewfield::io
