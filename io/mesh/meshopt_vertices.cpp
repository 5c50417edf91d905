// Vertices come in blocks. A block has one plane for each byte of a vertex, of its change from the vertex before.
#include "io/mesh/meshopt_vertices.hpp"

#include <array>
#include <bit>

#include "core/file/bytes.hpp"

namespace skewfield::io {
namespace {

constexpr size_t kGroup = 16;
constexpr size_t kMostBlockVertices = 256;
constexpr size_t kMostBlockBytes = 8192;
constexpr size_t kLeastTailBytes = 24;

using BytePlane = std::array<uint8_t, kMostBlockVertices>;

unsigned twoBitsAt(std::string_view bytes, size_t index) {
  return static_cast<uint8_t>(bytes[index / 4]) >> 2 * (index % 4) & 3;
}

/// Sixteen numbers of so many bits. One that has all its bits set stands for a whole byte that follows the group.
void readGroup(ByteReader& reader, unsigned bits, uint8_t* group) {
  const std::string_view fields = reader.getBytes(kGroup * bits / 8);
  const unsigned full = (1U << bits) - 1;
  for (size_t at = 0; at < kGroup && bits > 0; ++at) {
    // Single bits count from the low end of a byte, and wider numbers from the high end.
    const size_t shift = bits == 1 ? at % 8 : 8 - bits - at * bits % 8;
    const unsigned number = static_cast<uint8_t>(fields[at * bits / 8]) >> shift & full;
    group[at] = number == full && bits < 8 ? reader.get<uint8_t>() : static_cast<uint8_t>(number);
  }
}

BytePlane readPlane(ByteReader& reader, unsigned control, size_t count) {
  constexpr unsigned kAllZero = 2;
  constexpr unsigned kPlainBytes = 3;
  constexpr unsigned kGroupBits[] = {0, 1, 2, 4, 8};
  BytePlane plane{};
  if (control == kPlainBytes) std::ranges::copy(reader.getBytes(count), plane.begin());
  if (control == kPlainBytes || control == kAllZero) return plane;
  const size_t groups = (count + kGroup - 1) / kGroup;
  const std::string_view widths = reader.getBytes((groups + 3) / 4);
  for (size_t group = 0; group < groups; ++group)
    readGroup(reader, kGroupBits[control + twoBitsAt(widths, group)], &plane[group * kGroup]);
  return plane;
}

/// Four bytes of a vertex change as four numbers or as two, by zigzag differences, or as one, by a rotated XOR.
uint32_t changedWord(uint32_t before, uint32_t change, uint8_t mode) {
  if (mode % 4 == 2) return before ^ std::rotr(change, mode >> 4);
  if (mode % 4 == 3) throw Error("its meshopt compression is damaged");
  const unsigned bits = mode % 4 == 0 ? 8 : 16, full = (1U << bits) - 1;
  uint32_t word = 0;
  for (unsigned shift = 0; shift < 32; shift += bits) {
    const uint32_t zigzag = change >> shift & full, difference = zigzag % 2 == 0 ? zigzag / 2 : ~(zigzag / 2);
    word |= (((before >> shift) + difference) & full) << shift;
  }
  return word;
}

}  // namespace

std::string decodeMeshoptVertices1(std::string_view stream, size_t count, size_t stride) {
  const size_t words = stride / 4, tailBytes = std::max(stride + words, kLeastTailBytes);
  if (stream.size() <= tailBytes) throw Error("its meshopt compression is cut short");
  // The stream ends with the vertex that comes before the first, and each word's mode.
  ByteReader tail(stream.substr(stream.size() - stride - words)),
      reader(stream.substr(1, stream.size() - 1 - tailBytes));
  std::vector<uint32_t> latest(words);
  for (uint32_t& word : latest) word = tail.get<uint32_t>();
  const std::string_view modes = tail.rest();

  std::string vertices(count * stride, '\0');
  const size_t perBlock = std::min(kMostBlockVertices, kMostBlockBytes / stride / kGroup * kGroup);
  for (size_t first = 0; first < count; first += perBlock) {
    const size_t inBlock = std::min(perBlock, count - first);
    const std::string_view controls = reader.getBytes(words);
    for (size_t word = 0; word < words; ++word) {
      std::array<BytePlane, 4> planes;
      for (size_t byte = 0; byte < planes.size(); ++byte)
        planes[byte] = readPlane(reader, twoBitsAt(controls, 4 * word + byte), inBlock);
      for (size_t at = 0; at < inBlock; ++at) {
        const auto change =
            std::bit_cast<uint32_t>(std::array{planes[0][at], planes[1][at], planes[2][at], planes[3][at]});
        latest[word] = changedWord(latest[word], change, static_cast<uint8_t>(modes[word]));
        std::memcpy(&vertices[(first + at) * stride + 4 * word], &latest[word], sizeof(uint32_t));
      }
    }
  }
  if (!reader.rest().empty()) throw Error("its meshopt compression is damaged");
  return vertices;
}

}  // namespace skewfield::io
