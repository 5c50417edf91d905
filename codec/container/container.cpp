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

std::string fileHeader(size_t chunks, uint32_t version) {
  ByteWriter start;
  start.putBytes(kMagic);
  start.put(version);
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

uint32_t countChunks(std::string_view bytes, uint32_t& version) {
  if (!kMagic.starts_with(bytes.substr(0, kMagic.size()))) {
    throw Error("{}", bytes.starts_with(kMagic.substr(0, 4)) ? "the file is damaged, as by a transfer in text mode"
                                                             : "it is not a .skf file; 'skewfield fit' makes one");
  }
  ByteReader start = getChecked(bytes, kFileHeaderBytes);
  start.getBytes(kMagic.size());
  version = start.get<uint32_t>();
  if (version == 0) throw Error("the file is damaged: there is no format version 0");
  if (version > kFormatVersion)
    throw Error("it has format version {}, and this Skewfield reads up to {}; upgrade Skewfield", version,
                kFormatVersion);
  return start.get<uint32_t>();
}

}  // namespace

uint32_t checksum(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

Payload::Payload(std::string bytes) : size_(bytes.size()) {
  source_ = std::make_shared<Source>(
      [owned = std::move(bytes)](uint64_t offset, uint64_t count) { return owned.substr(offset, count); });
}

Payload Payload::part(uint64_t offset, uint64_t count) const {
  if (offset > size_ || count > size_ - offset) throw Error("the file is cut short");
  Payload result = *this;
  result.offset_ += offset;
  result.size_ = count;
  return result;
}

std::string Payload::read(uint64_t offset, uint64_t count) const {
  std::string bytes = (*source_)(part(offset, count).offset_, count);
  if (bytes.size() != count) throw Error("the file is cut short");
  return bytes;
}

std::pair<std::string, Payload> Payload::splitCheckedHead(uint64_t limit) const {
  constexpr uint64_t kLongestVarint = 10;
  const std::string start = read(0, std::min(size_, kLongestVarint + sizeof(uint32_t)));
  ByteReader reader(start);
  const uint64_t length = reader.getCount(limit, "bytes of index");
  const auto expected = reader.get<uint32_t>();
  const uint64_t offset = start.size() - reader.rest().size();
  std::string head = read(offset, length);
  if (checksum(head) != expected) throw Error("the file is damaged: an index fails its checksum");
  return {std::move(head), part(offset + length, size_ - offset - length)};
}

std::string checkedHead(std::string_view head) {
  ByteWriter writer;
  writer.putVarint(head.size());
  writer.put(checksum(head));
  writer.putBytes(head);
  return writer.bytes();
}

std::string writeContainer(const std::vector<Chunk>& chunks) {
  uint32_t version = 1;
  for (const Chunk& chunk : chunks) version = std::max(version, chunk.version);
  std::string bytes = fileHeader(chunks.size(), version);
  for (const Chunk& chunk : chunks) bytes.append(chunkHeader(chunk)).append(chunk.payload);
  return bytes;
}

ContainerWriter::ContainerWriter(const Path& path, size_t chunks, uint32_t version) : file_(path), left_(chunks) {
  file_.write(fileHeader(chunks, version));
}

void ContainerWriter::add(const Chunk& chunk) {
  file_.write(chunkHeader(chunk));
  file_.write(chunk.payload);
  if (--left_ == 0) file_.commit();
}

Container Container::open(const Path& path) {
  const auto file = std::make_shared<InputFile>(path);
  return aboutFile(path, [&] {
    return Container(
        Payload([file](uint64_t offset, uint64_t count) { return file->read(offset, count); }, file->size()));
  });
}

Container::Container(Payload file) : file_(std::move(file)) {
  const uint64_t bytes = file_.size();
  uint64_t offset = kFileHeaderBytes + sizeof(uint32_t);
  for (uint32_t left = countChunks(file_.read(0, std::min(offset, bytes)), version_); left > 0; --left) {
    const std::string raw = file_.read(offset, kChunkHeaderBytes + sizeof(uint32_t));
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
  const Payload whole = payload(index, chunk);
  std::string bytes = whole.read(0, whole.size());
  if (checksum(bytes) != entries_[index].checksum)
    throw Error("the file is damaged: chunk {} fails its checksum", excerpt(chunk.type));
  return bytes;
}

Payload Container::payload(size_t index, const Chunk& chunk) const {
  if (!is(index, chunk)) refuse(index, chunk.type);
  return file_.part(entries_[index].offset, entries_[index].bytes);
}

std::string Container::readOnly(const Chunk& chunk) const {
  requireTypes({&chunk.type, 1});
  if (size() != 1) throw Error("the file is damaged: it does not hold one model");
  return read(0, chunk);
}

}  // namespace skewfield
