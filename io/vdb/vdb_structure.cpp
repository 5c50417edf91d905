#include "io/vdb/vdb_structure.hpp"

#include <set>

#include "core/file/bytes.hpp"

namespace skewfield::io {
namespace {

constexpr size_t kIdentifierLetters = 36;
constexpr std::string_view kHalfSuffix = "_HalfFloat";
constexpr uint32_t kZipFlag = 1;
constexpr uint32_t kActiveMaskFlag = 2;
constexpr uint32_t kBloscFlag = 4;

/// The bytes that each type of linear map stores.
constexpr std::pair<std::string_view, size_t> kMapBytes[] = {{"AffineMap", 128},
                                                             {"UnitaryMap", 128},
                                                             {"ScaleMap", 120},
                                                             {"UniformScaleMap", 120},
                                                             {"TranslationMap", 24},
                                                             {"ScaleTranslateMap", 144},
                                                             {"UniformScaleTranslateMap", 144}};
/// A box, a taper and a depth, before its linear map.
constexpr size_t kFrustumBytes = 64;

void requireIntact(bool intact, const char* fault) {
  if (!intact) throw Error("the file is damaged: {}", fault);
}

/// As ByteReader, on a file.
struct FileReader {
  std::string getBytes(uint64_t count) {
    if (count > file.size() - std::min(offset, file.size())) throw Error("the file is cut short or damaged");
    return file.read(std::exchange(offset, offset + count), count);
  }
  template <typename T>
  T get() {
    return ByteReader(getBytes(sizeof(T))).get<T>();
  }

  const InputFile& file;
  uint64_t offset = 0;
};

template <typename Reader>
std::string getVdbString(Reader& reader) {
  return std::string(reader.getBytes(reader.template get<uint32_t>()));
}

template <typename Reader>
std::vector<Attribute> getVdbMetadata(Reader& reader) {
  std::vector<Attribute> metadata;
  for (auto left = reader.template get<uint32_t>(); left > 0; --left) {
    Attribute entry{getVdbString(reader), getVdbString(reader), getVdbString(reader)};
    requireIntact(!entry.name.empty(), "an entry of metadata has no name");
    // These types are OpenVDB's own, such as its index for delayed loading.
    if (!entry.type.starts_with("__")) metadata.push_back(std::move(entry));
  }
  return metadata;
}

class TreeWalk {
 public:
  TreeWalk(std::string_view tree, uint32_t compression, const VdbTreeFormat& format)
      : reader_(tree), compression_(compression), format_(format) {}

  VdbTreeLayout run() {
    const size_t size = reader_.rest().size();
    requireIntact(reader_.get<uint32_t>() == 1, "a tree has the wrong number of buffers");
    checkValue();
    const auto tiles = reader_.get<uint32_t>(), children = reader_.get<uint32_t>();
    std::set<Corner> taken;
    for (uint64_t slot = 0; slot < uint64_t{tiles} + children; ++slot) {
      const auto corner = reader_.get<Corner>();
      const auto isAligned = [](int32_t coordinate) { return coordinate % kTileSides.back() == 0; };
      requireIntact(std::ranges::all_of(corner, isAligned) && taken.insert(corner).second, "a node is out of place");
      if (slot >= tiles) {
        walkNode(corner, kTileSides.size() - 1);
        continue;
      }
      checkValue();
      requireIntact(reader_.get<uint8_t>() <= 1, "a tile is neither active nor inactive");
    }
    VdbTreeLayout layout;
    for (; leaves_ > 0; --leaves_) {
      layout.leaves.push_back(size - reader_.rest().size());
      walkLeaf();
    }
    layout.bytes = size - reader_.rest().size();
    return layout;
  }

 private:
  using Corner = std::array<int32_t, 3>;
  using Leaves = VdbTreeFormat::Leaves;

  /// What a node says of its inactive values. The others are numbered between these.
  enum Inactive : uint8_t {
    kOneValue = 2,
    kMaskAlone = 3,
    kMaskAndOneValue = 4,
    kMaskAndTwoValues = 5,
    kAllStored = 6
  };

  void checkValue() {
    const std::string_view value = reader_.getBytes(format_.valueBytes);
    requireIntact(format_.leaves == Leaves::Values || value[0] == 0 || value[0] == 1,
                  "a value is neither true nor false");
  }

  /// `level` is the node's index in kTileSides.
  void walkNode(const Corner& corner, size_t level) {
    const int childSide = kTileSides[level - 1], across = kTileSides[level] / childSide,
              slots = across * across * across;
    const std::string_view children = reader_.getBytes(slots / 8);
    walkValues(reader_.getBytes(slots / 8));
    for (int slot = 0; slot < slots; ++slot) {
      if ((children[slot / 8] >> slot % 8 & 1) == 0) continue;
      const Corner child{corner[0] + slot / across / across * childSide, corner[1] + slot / across % across * childSide,
                         corner[2] + slot % across * childSide};
      if (level > 1) {
        walkNode(child, level - 1);
        continue;
      }
      if (++leaves_ > kMaxBlocks) throw Error("a grid is past the limit of {} leaf nodes", kMaxBlocks);
      if (format_.leaves != Leaves::Values) leafCorners_.insert(child);
      reader_.getBytes(kBlockVoxels / 8);
    }
  }

  void walkLeaf() {
    const std::string_view active = reader_.getBytes(kBlockVoxels / 8);
    if (format_.leaves == Leaves::Values) return walkValues(active);
    // A leaf of bits states its corner again, and OpenVDB believes it.
    requireIntact(leafCorners_.erase(reader_.get<Corner>()) == 1, "a node is out of place");
    if (format_.leaves == Leaves::Bools) reader_.getBytes(kBlockVoxels / 8);
  }

  void walkValues(std::string_view active) {
    const auto inactive = reader_.get<uint8_t>();
    requireIntact(inactive <= kAllStored, "a node's values are stored in no known way");
    if (inactive == kOneValue || inactive == kMaskAndOneValue || inactive == kMaskAndTwoValues) checkValue();
    if (inactive == kMaskAndTwoValues) checkValue();
    if (inactive >= kMaskAlone && inactive <= kMaskAndTwoValues) reader_.getBytes(active.size());
    size_t count = 8 * active.size();
    if ((compression_ & kActiveMaskFlag) != 0 && inactive != kAllStored) {
      count = 0;
      for (ByteReader words(active); !words.rest().empty();) count += std::popcount(words.get<uint64_t>());
    }
    if (format_.halfBytes == 0) return walkBuffer(count * format_.valueBytes);
    if (count > 0) walkBuffer(count * format_.halfBytes);
  }

  void walkBuffer(size_t bytes) {
    constexpr const char* kFault = "a node does not have as many values as its mask says";
    // A length that is not positive stands for bytes that are not compressed.
    const auto plain = -static_cast<int64_t>(bytes);
    const int64_t stated = (compression_ & (kZipFlag | kBloscFlag)) != 0 ? reader_.get<int64_t>() : plain;
    requireIntact(stated > 0 || stated == plain, kFault);
    ByteReader stored(reader_.getBytes(std::abs(stated)));
    if (stated <= 0 || (compression_ & kBloscFlag) == 0) return;
    // Blosc reads as far as its own header says.
    const auto [flags, plainBytes, block, storedBytes] = stored.get<std::array<uint32_t, 4>>();
    requireIntact(plainBytes == bytes && storedBytes == stated, kFault);
  }

  ByteReader reader_;
  uint32_t compression_;
  VdbTreeFormat format_;
  size_t leaves_ = 0;
  std::set<Corner> leafCorners_;
};

}  // namespace

VdbHeader readVdbHeader(const InputFile& file) {
  FileReader reader{file, kVdbFormatAt};
  VdbHeader header{reader.get<uint32_t>()};
  if (header.format < kOldestVdbFormat || header.format > kNewestVdbFormat)
    throw Error("it has VDB format {}, and Skewfield reads {} to {}, which are those of OpenVDB 1 to 13", header.format,
                kOldestVdbFormat, kNewestVdbFormat);
  header.libraryMajor = reader.get<uint32_t>();
  header.libraryMinor = reader.get<uint32_t>();
  header.hasOffsets = reader.get<uint8_t>() != 0;
  header.identifier = reader.getBytes(kIdentifierLetters);
  header.metadata = getVdbMetadata(reader);
  header.grids = reader.get<uint32_t>();
  header.end = reader.offset;
  return header;
}

VdbDescriptor readVdbDescriptor(const InputFile& file, const VdbHeader& header, uint64_t offset) {
  FileReader reader{file, offset};
  VdbDescriptor descriptor{getVdbString(reader), getVdbString(reader), {}, getVdbString(reader)};
  descriptor.statedType = descriptor.type;
  if (descriptor.type.ends_with(kHalfSuffix)) descriptor.type.resize(descriptor.type.size() - kHalfSuffix.size());
  const auto [start, buffers, end] = reader.get<std::array<uint64_t, 3>>();
  descriptor.buffers = buffers;
  descriptor.end = end;
  descriptor.start = reader.offset;
  if (header.hasOffsets && (descriptor.end > file.size() || descriptor.end < descriptor.start))
    throw Error("the file is cut short or damaged");
  return descriptor;
}

bool startsVdbGrid(const InputFile& file, uint64_t offset) {
  const std::string length = file.read(offset, sizeof(uint32_t));
  constexpr std::string_view kTypePrefix = "Tree_";
  return length.size() == sizeof(uint32_t) &&
         file.read(offset + 2 * sizeof(uint32_t) + ByteReader(length).get<uint32_t>(), kTypePrefix.size()) ==
             kTypePrefix;
}

VdbGridHead parseVdbGridHead(std::string_view grid) {
  ByteReader reader(grid);
  VdbGridHead head{reader.get<uint32_t>(), getVdbMetadata(reader), grid.size() - reader.rest().size()};
  std::string map = getVdbString(reader);
  if (map == "NonlinearFrustumMap") {
    reader.getBytes(kFrustumBytes);
    map = getVdbString(reader);
  }
  const auto* known = std::ranges::find(kMapBytes, map, &std::pair<std::string_view, size_t>::first);
  requireIntact(known != std::end(kMapBytes), "a grid's transform is of no known type");
  reader.getBytes(known->second);
  head.treeAt = grid.size() - reader.rest().size();
  return head;
}

VdbTreeLayout checkVdbTree(std::string_view tree, uint32_t compression, const VdbTreeFormat& format) {
  return TreeWalk(tree, compression, format).run();
}

}  // namespace skewfield::io
