#include "codec/container/container.hpp"

#include <zlib.h>

#include <algorithm>

#include "core/base/letters.hpp"
#include "core/file/bytes.hpp"

namespace skewfield {
namespace {

/// As in PNG, the odd bytes reveal a transfer in text mode.
constexpr std::string_view kMagic = "\x89SKF\r\n\x1a\n";
constexpr size_t kFileHeaderBytes = 16, kChunkHeaderBytes = 24;
constexpr uint32_t kRequiredFlag = 1;

uint32_t checksum(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::string checked(ByteWriter header) {
  header.put(checksum(header.bytes()));
  return header.bytes();
}

ByteReader getChecked(std::string_view bytes, size_t size) {
  ByteReader file(bytes);
  const std::string_view header = file.getBytes(size);
  if (file.get<uint32_t>() != checksum(header)) throw Error("the file is damaged: a header fails its checksum");
  return ByteReader(header);
}

std::string fileHeader(size_t chunks) {
  ByteWriter start;
  start.putBytes(kMagic);
  start.put(kFormatVersion);
  start.put(static_cast<uint32_t>(chunks));
  return checked(start);
}

std::string chunkHeader(const Chunk& chunk) {
  ByteWriter header;
  header.putBytes(chunk.type);
  header.putBytes(chunk.codec);
  header.put(chunk.required ? kRequiredFlag : 0);
  header.put(uint64_t{chunk.payload.size()});
  header.put(checksum(chunk.payload));
  return checked(header);
}

uint32_t countChunks(std::string_view bytes) {
  if (!kMagic.starts_with(bytes.substr(0, kMagic.size()))) {
    throw Error("{}", bytes.starts_with(kMagic.substr(0, 4)) ? "the file is damaged, as by a transfer in text mode"
                                                             : "it is not a .skf file; 'skewfield fit' makes one");
  }
  ByteReader start = getChecked(bytes, kFileHeaderBytes);
  start.getBytes(kMagic.size());
  const auto version = start.get<uint32_t>();
  if (version == 0) throw Error("the file is damaged: there is no format version 0");
  if (version > kFormatVersion)
    throw Error("it has format version {}, and this Skewfield reads up to {}; upgrade Skewfield", version,
                kFormatVersion);
  return start.get<uint32_t>();
}

}  // namespace

std::string writeContainer(const std::vector<Chunk>& chunks) {
  std::string bytes = fileHeader(chunks.size());
  for (const Chunk& chunk : chunks) bytes.append(chunkHeader(chunk)).append(chunk.payload);
  return bytes;
}

ContainerWriter::ContainerWriter(const Path& path, size_t chunks) : file_(path), left_(chunks) {
  file_.write(fileHeader(chunks));
}

void ContainerWriter::add(const Chunk& chunk) {
  file_.write(chunkHeader(chunk));
  file_.write(chunk.payload);
  if (--left_ == 0) file_.commit();
}

Container Container::open(const Path& path) {
  const auto file = std::make_shared<InputFile>(path);
  return aboutFile(path, [&] {
    return Container([file](uint64_t offset, uint64_t count) { return file->read(offset, count); }, file->size());
  });
}

Container::Container(std::string_view bytes)
    : Container([bytes](uint64_t offset, uint64_t count) { return std::string(bytes.substr(offset, count)); },
                bytes.size()) {}

Container::Container(Source source, uint64_t bytes) : source_(std::move(source)) {
  uint64_t offset = kFileHeaderBytes + sizeof(uint32_t);
  for (uint32_t left = countChunks(source_(0, offset)); left > 0; --left) {
    const std::string raw = source_(offset, kChunkHeaderBytes + sizeof(uint32_t));
    ByteReader header = getChecked(raw, kChunkHeaderBytes);
    const std::string_view type = header.getBytes(4), codec = header.getBytes(4);
    const bool required = (header.get<uint32_t>() & kRequiredFlag) != 0;
    const Entry entry{std::string(type), std::string(codec), offset + raw.size(), header.get<uint64_t>(),
                      header.get<uint32_t>()};
    if (entry.bytes > bytes - entry.offset) throw Error("the file is cut short");
    offset = entry.offset + entry.bytes;
    if (required) entries_.push_back(entry);
  }
  if (offset != bytes) throw Error("the file is damaged: {} bytes follow its last chunk", bytes - offset);
}

void Container::refuse(size_t index, std::string_view wantedType) const {
  if (!hasType(index, wantedType)) throw Error("the file is damaged: a chunk {} is missing", excerpt(wantedType));
  throw Error("it needs chunk {} with codec {}, which this Skewfield does not know; upgrade Skewfield",
              excerpt(wantedType), excerpt(entries_[index].codec));
}

void Container::requireTypes(std::span<const std::string_view> known) const {
  for (size_t index = 0; index < size(); ++index) {
    if (std::ranges::count(known, entries_[index].type) == 0) refuse(index, entries_[index].type);
  }
}

std::string Container::read(size_t index, const Chunk& chunk) const {
  if (!is(index, chunk)) refuse(index, chunk.type);
  std::string payload = source_(entries_[index].offset, entries_[index].bytes);
  if (checksum(payload) != entries_[index].checksum)
    throw Error("the file is damaged: chunk {} fails its checksum", excerpt(chunk.type));
  return payload;
}

std::string Container::readOnly(const Chunk& chunk) const {
  requireTypes({&chunk.type, 1});
  if (size() != 1) throw Error("the file is damaged: it does not hold one model");
  return read(0, chunk);
}

}  // namespace skewfield
