#include "codec/container/container.hpp"

#include <algorithm>

#include "core/base/letters.hpp"

namespace skewfield {
namespace {

constexpr uint64_t kBytesPerCheck = 1 << 22;

void requireChecksum(const ChunkEntry& entry, uint32_t found) {
  if (found != entry.checksum) throw Error("the file is damaged: chunk {} fails its checksum", excerpt(entry.type));
}

}  // namespace

std::string writeContainer(const std::vector<Chunk>& chunks) {
  FileHeader header;
  std::string bytes(kFileHeaderBytes, '\0');
  for (const Chunk& chunk : chunks) bytes.append(headerFor(chunk, header)).append(chunk.payload);
  return std::move(bytes.replace(0, kFileHeaderBytes, encodeFileHeader(header)));
}

std::string headerFor(const Chunk& chunk, FileHeader& file) {
  ++file.chunks;
  if (chunk.required) file.version = std::max(file.version, chunk.version);
  return encodeChunkHeader({std::string(chunk.type), std::string(chunk.codec), chunk.required, chunk.payload.size(),
                            checksum(chunk.payload)});
}

Container Container::open(const Path& path) {
  const auto file = std::make_shared<InputFile>(path);
  return aboutFile(path, [&] {
    return Container(
        Payload([file](uint64_t offset, uint64_t count) { return file->read(offset, count); }, file->size()));
  });
}

Container::Container(Payload file) : file_(std::move(file)) {
  ChunkList list = listChunks(file_);
  version_ = list.version;
  damage_ = std::move(list.damage);
  whole_ = list.harmless;
  for (ChunkEntry& entry : list.entries) (entry.required ? entries_ : optional_).push_back(std::move(entry));
}

void Container::requireWhole() const {
  if (!whole_) throw Error("{}", damage_);
}

void Container::checkAll() const {
  if (!damage_.empty()) throw Error("{}", damage_);
  for (const std::vector<ChunkEntry>* list : {&entries_, &optional_}) {
    for (const ChunkEntry& entry : *list) {
      uint32_t sum = 0;
      for (uint64_t done = 0; done < entry.bytes; done += kBytesPerCheck)
        sum = checksum(file_.read(entry.offset + done, std::min(kBytesPerCheck, entry.bytes - done)), sum);
      requireChecksum(entry, sum);
    }
  }
}

void Container::refuse(size_t index, std::string_view wantedType) const {
  if (hasType(index, wantedType))
    throw Error("it needs chunk {} with codec {}, which this Skewfield does not know; upgrade Skewfield",
                excerpt(wantedType), excerpt(entries_[index].codec));
  requireWhole();
  throw Error("the file is damaged: a chunk {} is missing", excerpt(wantedType));
}

void Container::requireTypes(std::span<const std::string_view> known) const {
  for (size_t index = 0; index < size(); ++index) {
    const std::string& type = entries_[index].type;
    if (!type.empty() && std::ranges::count(known, type) == 0) refuse(index, type);
  }
}

std::string Container::readChecked(const ChunkEntry& entry) const {
  std::string bytes = file_.read(entry.offset, entry.bytes);
  requireChecksum(entry, checksum(bytes));
  return bytes;
}

std::string Container::read(size_t index, const Chunk& chunk) const {
  if (!is(index, chunk)) refuse(index, chunk.type);
  return readChecked(entries_[index]);
}

std::string Container::readMended(size_t index, const Chunk& chunk) const {
  const Payload whole = payload(index, chunk);
  std::string bytes = whole.read(0, whole.size());
  if (!mendOneByte(bytes, entries_[index].checksum)) requireChecksum(entries_[index], checksum(bytes));
  return bytes;
}

std::optional<std::string> Container::readOptional(const Chunk& chunk) const {
  for (const ChunkEntry& entry : optional_) {
    if (entry.type == chunk.type && entry.codec == chunk.codec) return readChecked(entry);
  }
  return std::nullopt;
}

Payload Container::payload(size_t index, const Chunk& chunk) const {
  if (!is(index, chunk)) refuse(index, chunk.type);
  return file_.statedPart(entries_[index].offset, entries_[index].bytes);
}

std::string Container::readOnly(const Chunk& chunk) const {
  requireWhole();
  requireTypes({&chunk.type, 1});
  if (size() != 1) throw Error("the file is damaged: it does not hold one model");
  return read(0, chunk);
}

}  // namespace skewfield
