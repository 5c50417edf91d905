#include "codec/container/payload.hpp"

#include <zlib.h>

#include "core/file/bytes.hpp"

namespace skewfield {

uint32_t checksum(std::string_view bytes, uint32_t before) {
  return bytes.empty() ? before : crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

// A CRC is linear, so the syndrome is the CRC of the error alone. Run backwards, its register comes to hold just the
// wrong bits at the byte that has them.
bool mendOneByte(std::string& bytes, uint32_t expected) {
  constexpr uint32_t kPolynomial = 0xedb88320;
  uint32_t syndrome = checksum(bytes) ^ expected;
  for (size_t at = bytes.size(); at-- > 0;) {
    for (int bit = 0; bit < 8; ++bit)
      syndrome = syndrome >> 31 != 0 ? (syndrome ^ kPolynomial) << 1 | 1 : syndrome << 1;
    if (syndrome > UINT8_MAX) continue;
    bytes[at] = static_cast<char>(bytes[at] ^ syndrome);
    return true;
  }
  return false;
}

Payload::Payload(std::string bytes) : size_(bytes.size()) {
  source_ = std::make_shared<Source>([owned = std::move(bytes)](uint64_t offset, uint64_t count) {
    return owned.substr(std::min<uint64_t>(offset, owned.size()), count);
  });
}

Payload Payload::part(uint64_t offset, uint64_t count) const {
  if (offset > size_ || count > size_ - offset) throw Error("the file is cut short");
  return statedPart(offset, count);
}

Payload Payload::statedPart(uint64_t offset, uint64_t count) const {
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

}  // namespace skewfield
