#include "io/nanovdb/checksums.hpp"

#include <zlib.h>

#include <cstring>

#include "io/nanovdb/layout.hpp"

namespace skewfield::io::nano {
namespace {

uint32_t crcOf(const void* bytes, size_t count) {
  return static_cast<uint32_t>(crc32_z(0, static_cast<const Bytef*>(bytes), count));
}

/// A CRC of the parts' CRCs. Early releases widened those to the platform's fastest integer.
template <typename Word>
uint32_t crcOfParts(const std::vector<std::string_view>& parts) {
  std::vector<Word> words;
  words.reserve(parts.size());
  for (const std::string_view part : parts) words.push_back(crcOf(part.data(), part.size()));
  return crcOf(words.data(), words.size() * sizeof(Word));
}

/// The last block takes what is left over.
std::vector<std::string_view> blocksOf(std::string_view bytes) {
  constexpr size_t kBlock = 4096;
  std::vector<std::string_view> blocks;
  for (; bytes.size() >= kBlock; bytes.remove_prefix(blocks.back().size()))
    blocks.push_back(bytes.size() < 2 * kBlock ? bytes : bytes.substr(0, kBlock));
  return blocks;
}

/// Early releases left out the codes of leaves that vary in length.
std::vector<std::string_view> withoutCodes(std::vector<std::string_view> nodes, size_t leaves) {
  for (size_t at = nodes.size() - leaves; at < nodes.size(); ++at) nodes[at] = nodes[at].substr(0, Layout::kCodesAt);
  return nodes;
}

}  // namespace

uint32_t headChecksum(std::string_view grid, size_t end) {
  constexpr size_t kFirst = offsetof(GridHead, version);
  return crcOf(grid.data() + kFirst, end - kFirst);
}

bool checksumsMatch(const GridParts& parts) {
  GridHead head;
  std::memcpy(&head, parts.grid.data(), sizeof head);
  const uint32_t tail = head.tailChecksum;
  if (head.headChecksum == kNoChecksum && tail == kNoChecksum) return true;
  if (head.headChecksum == headChecksum(parts.grid, sizeof head))
    return tail == kNoChecksum || tail == crcOfParts<uint32_t>(blocksOf(parts.grid.substr(sizeof head)));
  if (head.headChecksum != headChecksum(parts.grid, parts.rootEnd)) return false;
  const auto matches = [&](const std::vector<std::string_view>& nodes) {
    return tail == crcOfParts<uint64_t>(nodes) || tail == crcOfParts<uint32_t>(nodes);
  };
  return tail == kNoChecksum || matches(parts.nodes) || matches(blocksOf(parts.grid.substr(parts.rootEnd))) ||
         (head.type == kLayouts.back().number && matches(withoutCodes(parts.nodes, head.nodes[0])));
}

}  // namespace skewfield::io::nano
