#include "io/nanovdb/nanovdb_reader.hpp"

#include <blosc.h>
#include <zlib.h>

#include "core/file/bytes.hpp"
#include "io/nanovdb/grid_walker.hpp"

namespace skewfield::io {
namespace nano {
namespace {

/// Beyond what Blosc or zlib makes of a grid.
constexpr uint64_t kBestRatio = 4096;

std::string unpack(ByteReader& stored, uint64_t size, Codec codec) {
  requireSound(size / kBestRatio <= stored.rest().size());
  std::string bytes(size, '\0');
  for (uint64_t done = 0; done < size;) {
    const std::string_view part = stored.getBytes(stored.get<uint64_t>());
    auto* to = reinterpret_cast<Bytef*>(&bytes[done]);
    size_t length = 0;
    if (codec == Codec::Zip) {
      uLongf room = std::min<uint64_t>(size - done, std::numeric_limits<uLongf>::max());
      requireSound(uncompress(to, &room, reinterpret_cast<const Bytef*>(part.data()), part.size()) == Z_OK);
      length = room;
    } else {
      requireSound(blosc_cbuffer_validate(part.data(), part.size(), &length) == 0 && length <= size - done &&
                   blosc_decompress_ctx(part.data(), to, length, 1) == static_cast<int>(length));
    }
    requireSound(length > 0);
    done += length;
  }
  return bytes;
}

std::string untilNull(std::string_view name) { return std::string(name.substr(0, name.find('\0'))); }

/// Early releases sign both alike. Where a grid counts its fellows, a file has the high half of a size.
bool startsWithRawGrid(std::string_view bytes) {
  if (bytes.size() < sizeof(GridHead) || bytes[kSignature.size()] == '2') return bytes.starts_with("NanoVDB1");
  const auto head = ByteReader(bytes).get<GridHead>();
  return bytes[kSignature.size()] == '1' || (majorOf(head.version) == kMajorVersion && head.index < head.count);
}

void requireKnown(const std::array<char, 8>& signature, uint32_t version) {
  requireSound(std::string_view(signature.data(), kSignature.size()) == kSignature);
  if (majorOf(version) == kMajorVersion) return;
  throw Error("it is of NanoVDB version {}, and only {} can be read; convert it to .vdb with the tool that wrote it",
              majorOf(version), kMajorVersion);
}

std::string describe(const GridHead& head) {
  if (head.gridClass == GridClass::PointData || head.gridClass == GridClass::PointIndex) return "points";
  constexpr std::pair<uint32_t, const char*> kNames[] = {{3, "int16"},  {9, "half"},   {10, "uint32"}, {12, "RGBA8"},
                                                         {17, "vec4f"}, {18, "vec4d"}, {19, "index"},  {20, "index"}};
  for (const auto& [number, name] : kNames) {
    if (number == head.type) return name;
  }
  return fmt::format("number {}", head.type);
}

struct FileParser {
  void addGrid(std::string_view bytes, const std::string& name, uint64_t storedBytes) {
    const auto head = ByteReader(bytes).get<GridHead>();
    const auto* layout = std::ranges::find(kLayouts, head.type, &Layout::number);
    if (layout == kLayouts.end()) return file.leftOut.push_back({name, describe(head), storedBytes});
    const auto kind = static_cast<size_t>(head.gridClass);
    file.bytes.push_back(storedBytes);
    file.grids.push_back(readGrid(bytes, *layout));
    file.grids.back().header.metadata = {
        {"class", "string", std::string(kClassNames[kind < kClassNames.size() ? kind : 0])}, {"name", "string", name}};
  }

  void readRawGrid() {
    const auto head = ByteReader(reader).get<GridHead>();
    requireKnown(head.signature, head.version);
    addGrid(reader.getBytes(head.bytes), untilNull({head.name.data(), head.name.size()}), head.bytes);
    if (head.index + 1 < head.count && reader.rest().empty()) throw Error("the file is cut short");
  }

  void readSegment() {
    const auto head = reader.get<FileHead>();
    requireKnown(head.signature, head.version);
    std::vector<std::pair<FileEntry, std::string>> entries;
    while (entries.size() < head.grids) {
      const auto entry = reader.get<FileEntry>();
      entries.emplace_back(entry, untilNull(reader.getBytes(entry.nameBytes)));
    }
    for (const auto& [entry, name] : entries) {
      const uint64_t bytes = sizeof entry + entry.nameBytes + entry.storedBytes;
      // Writers differ in whether the stored size counts the lengths of compressed parts, so those go by their own.
      head.codec == Codec::None
          ? addGrid(ByteReader(reader.getBytes(entry.storedBytes)).getBytes(entry.gridBytes), name, bytes)
          : addGrid(unpack(reader, entry.gridBytes, head.codec), name, bytes);
    }
  }

  ByteReader reader;
  NanoVdbFile file;
};

}  // namespace
}  // namespace nano

NanoVdbFile parseNanoVdb(std::string_view bytes) {
  nano::FileParser parser{ByteReader(bytes)};
  while (!parser.reader.rest().empty())
    nano::startsWithRawGrid(parser.reader.rest()) ? parser.readRawGrid() : parser.readSegment();
  return std::move(parser.file);
}

}  // namespace skewfield::io
