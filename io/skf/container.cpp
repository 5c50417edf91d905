#include "io/skf/container.hpp"

#include <zlib.h>

#include <algorithm>

#include "io/file/bytes.hpp"
#include "io/file/text.hpp"

namespace skewfield::io {
namespace {

/// As in PNG, the odd bytes reveal a transfer in text mode.
constexpr std::string_view kMagic = "\x89SKF\r\n\x1a\n";
constexpr size_t kFileHeaderBytes = 16, kChunkHeaderBytes = 24;
constexpr uint32_t kRequiredFlag = 1;
constexpr Chunk kKnownChunks[] = {kSdfChunk, kVolumeChunk, kGridChunk};

uint32_t checksum(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

void putChecked(ByteWriter& file, const ByteWriter& header) {
  file.putBytes(header.bytes());
  file.put(checksum(header.bytes()));
}

ByteReader getChecked(ByteReader& file, size_t size) {
  const std::string_view header = file.getBytes(size);
  if (file.get<uint32_t>() != checksum(header)) throw Error("the file is damaged: a header fails its checksum");
  return ByteReader(header);
}

}  // namespace

std::string writeContainer(const std::vector<Chunk>& chunks) {
  ByteWriter file, start;
  start.putBytes(kMagic);
  start.put(kFormatVersion);
  start.put(static_cast<uint32_t>(chunks.size()));
  putChecked(file, start);
  for (const Chunk& chunk : chunks) {
    ByteWriter header;
    header.putBytes(chunk.type);
    header.putBytes(chunk.codec);
    header.put(chunk.required ? kRequiredFlag : 0);
    header.put(uint64_t{chunk.payload.size()});
    header.put(checksum(chunk.payload));
    putChecked(file, header);
    file.putBytes(chunk.payload);
  }
  return file.bytes();
}

std::vector<Chunk> readContainer(std::string_view bytes) {
  if (!kMagic.starts_with(bytes.substr(0, kMagic.size()))) {
    throw Error("{}", bytes.starts_with(kMagic.substr(0, 4)) ? "the file is damaged, as by a transfer in text mode"
                                                             : "it is not a .skf file; 'skewfield fit' makes one");
  }
  ByteReader file(bytes), start = getChecked(file, kFileHeaderBytes);
  start.getBytes(kMagic.size());
  const auto version = start.get<uint32_t>();
  if (version == 0) throw Error("the file is damaged: there is no format version 0");
  if (version > kFormatVersion)
    throw Error("it has format version {}, and this Skewfield reads up to {}; upgrade Skewfield", version,
                kFormatVersion);

  std::vector<Chunk> chunks;
  for (auto left = start.get<uint32_t>(); left > 0; --left) {
    ByteReader header = getChecked(file, kChunkHeaderBytes);
    Chunk chunk{.type = header.getBytes(4), .codec = header.getBytes(4)};
    chunk.required = (header.get<uint32_t>() & kRequiredFlag) != 0;
    chunk.payload = file.getBytes(header.get<uint64_t>());
    if (header.get<uint32_t>() != checksum(chunk.payload))
      throw Error("the file is damaged: chunk {} fails its checksum", quoted(chunk.type));
    if (std::ranges::any_of(kKnownChunks,
                            [&](const Chunk& kind) { return kind.type == chunk.type && kind.codec == chunk.codec; })) {
      chunks.push_back(chunk);
    } else if (chunk.required) {
      throw Error("it needs chunk {} with codec {}, which this Skewfield does not know; upgrade Skewfield",
                  quoted(chunk.type), quoted(chunk.codec));
    }
  }
  if (!file.rest().empty()) throw Error("the file is damaged: {} bytes follow its last chunk", file.rest().size());
  return chunks;
}

}  // namespace skewfield::io
