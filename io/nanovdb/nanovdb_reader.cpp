// NanoVDB's own reader and converter trust every length and offset in a file, so this uses only its structures.
#include "io/nanovdb/nanovdb_reader.hpp"

#include <blosc.h>
#include <nanovdb/util/IO.h>
#include <zlib.h>

#include "core/file/bytes.hpp"

namespace skewfield::io {
namespace {

/// Beyond what Blosc or zlib makes of a grid.
constexpr uint64_t kBestRatio = 4096;

void require(bool sound) {
  if (!sound) throw Error("the file is damaged: a grid's lengths and offsets do not add up");
}

nanovdb::HostBuffer unpack(ByteReader packed, uint64_t size, nanovdb::io::Codec codec) {
  require(size / kBestRatio <= packed.rest().size() && size >= sizeof(nanovdb::GridData));
  nanovdb::HostBuffer buffer = nanovdb::HostBuffer::create(size);
  if (codec == nanovdb::io::Codec::NONE) {
    const std::string_view bytes = packed.getBytes(size);
    std::memcpy(buffer.data(), bytes.data(), size);
    return buffer;
  }
  for (uint64_t done = 0; done < size;) {
    const std::string_view part = packed.getBytes(packed.get<uint64_t>());
    uLongf length = size - done;
    if (codec == nanovdb::io::Codec::ZIP) {
      require(uncompress(buffer.data() + done, &length, reinterpret_cast<const Bytef*>(part.data()), part.size()) ==
              Z_OK);
    } else {
      require(blosc_cbuffer_validate(part.data(), part.size(), &length) == 0 && length <= size - done &&
              blosc_decompress_ctx(part.data(), buffer.data() + done, length, 1) == static_cast<int>(length));
    }
    require(length > 0);
    done += length;
  }
  return buffer;
}

template <typename Build>
class GridWalker {
 public:
  GridWalker(const nanovdb::HostBuffer& buffer, ValueType type) : buffer_(buffer), grid_{{type}} {}

  VoxelGrid walk(const nanovdb::io::MetaData& meta) {
    const auto& source = nodeAt<nanovdb::NanoGrid<Build>>(buffer_.data(), 0);
    const auto& tree = nodeAt<nanovdb::NanoTree<Build>>(&source, sizeof(nanovdb::GridData));
    const auto& root =
        nodeAt<typename nanovdb::NanoRoot<Build>::DataType>(&tree, static_cast<int64_t>(tree.data()->mNodeOffset[3]));
    const nanovdb::Map& map = source.map();
    const auto column = [&](int at) { return Vec3d{map.mMatD[at], map.mMatD[3 + at], map.mMatD[6 + at]}; };
    Placement& placement = grid_.header.placement = {
        "AffineMap", {column(0), column(1), column(2)}, {map.mVecD[0], map.mVecD[1], map.mVecD[2]}};
    const double size = map.mMatD[0];
    if (placement.axes == std::array{Vec3d{size, 0, 0}, Vec3d{0, size, 0}, Vec3d{0, 0, size}})
      placement.mapType = "UniformScaleTranslateMap";
    require(isFinite(placement.toIndex(placement.toWorld({1, 1, 1}))));
    grid_.header.background = bytesOf(root.mBackground);

    using Tile = typename nanovdb::NanoRoot<Build>::DataType::Tile;
    for (size_t index = 0; index < root.mTableSize; ++index) {
      const Tile& tile = nodeAt<Tile>(&root, static_cast<int64_t>(sizeof root + index * sizeof(Tile)));
      const Vec3i low{tile.origin()[0], tile.origin()[1], tile.origin()[2]};
      tile.child != 0 ? visit(nodeAt<nanovdb::NanoUpper<Build>>(&root, tile.child), low)
                      : addTile(low, kTileSides[2], tile.state != 0, tile.value);
    }
    require(grid_.blocks.size() == meta.nodeCount[0]);
    return std::move(grid_);
  }

 private:
  template <typename T>
  static Value bytesOf(const T& value) {
    return {reinterpret_cast<const char*>(&value), sizeof value};
  }

  template <typename Node>
  const Node& nodeAt(const void* base, int64_t offset, size_t bytes = sizeof(Node)) {
    const uint64_t at =
        static_cast<uint64_t>(static_cast<const uint8_t*>(base) - buffer_.data()) + static_cast<uint64_t>(offset);
    // Nodes do not overlap, so a walk that meets more bytes than there are has been led in circles.
    visited_ += bytes;
    require(at % alignof(Node) == 0 && at <= buffer_.size() && bytes <= buffer_.size() - at &&
            visited_ <= 2 * buffer_.size());
    return *reinterpret_cast<const Node*>(buffer_.data() + at);
  }

  template <typename T>
  void addTile(const Vec3i& low, int side, bool active, const T& value) {
    if (active || bytesOf(value) != grid_.header.background) grid_.tiles.push_back({low, side, active, bytesOf(value)});
    if (grid_.tiles.size() > kMaxTiles) throw Error("a grid is past the limit of {} tiles", kMaxTiles);
  }

  template <typename Node>
  void visit(const Node& node, const Vec3i& low) {
    using Child = typename Node::ChildNodeType;
    for (uint32_t index = 0; index < Node::SIZE; ++index) {
      const nanovdb::Coord local = Node::OffsetToLocalCoord(index);
      const Vec3i corner = low + Vec3i{local[0], local[1], local[2]} * static_cast<int>(Child::DIM);
      const auto& entry = node.data()->mTable[index];
      if (node.childMask().isOn(index)) {
        visit(nodeAt<Child>(&node, entry.child), corner);
      } else {
        addTile(corner, Child::DIM, node.valueMask().isOn(index), entry.value);
      }
    }
  }

  void visit(const nanovdb::NanoLeaf<Build>& leaf, const Vec3i& low) {
    if (grid_.blocks.size() == kMaxBlocks) throw Error("a grid is past the limit of {} leaf nodes", kMaxBlocks);
    if constexpr (std::is_same_v<Build, nanovdb::FpN>) {
      require(leaf.data()->bitWidth() <= 16 && leaf.data()->bitWidth() > 0);
      nodeAt<uint8_t>(&leaf, sizeof leaf, size_t{64} * leaf.data()->bitWidth());
    }
    VoxelBlock& block = grid_.blocks.emplace_back(VoxelBlock{low});
    for (uint32_t voxel = 0; voxel < kBlockVoxels; ++voxel) {
      block.active[voxel] = leaf.isActive(voxel);
      block.values += bytesOf(leaf.getValue(voxel));
    }
  }

  const nanovdb::HostBuffer& buffer_;
  VoxelGrid grid_;
  uint64_t visited_ = 0;
};

template <typename Build>
void convertIf(const nanovdb::HostBuffer& buffer, const nanovdb::io::MetaData& meta, ValueType type,
               std::optional<VoxelGrid>& grid) {
  if (meta.gridType == nanovdb::mapToGridType<Build>()) grid = GridWalker<Build>(buffer, type).walk(meta);
}

std::optional<VoxelGrid> convert(const nanovdb::HostBuffer& buffer, const nanovdb::io::MetaData& meta) {
  std::optional<VoxelGrid> grid;
  convertIf<float>(buffer, meta, {}, grid);
  convertIf<nanovdb::Fp4>(buffer, meta, {}, grid);
  convertIf<nanovdb::Fp8>(buffer, meta, {}, grid);
  convertIf<nanovdb::Fp16>(buffer, meta, {}, grid);
  convertIf<nanovdb::FpN>(buffer, meta, {}, grid);
  convertIf<double>(buffer, meta, {Scalar::Double}, grid);
  convertIf<int32_t>(buffer, meta, {Scalar::Int32}, grid);
  convertIf<int64_t>(buffer, meta, {Scalar::Int64}, grid);
  convertIf<bool>(buffer, meta, {Scalar::Bool}, grid);
  convertIf<nanovdb::ValueMask>(buffer, meta, {Scalar::Mask}, grid);
  convertIf<nanovdb::Vec3f>(buffer, meta, {Scalar::Float, 3}, grid);
  convertIf<nanovdb::Vec3d>(buffer, meta, {Scalar::Double, 3}, grid);
  return grid;
}

template <typename T>
T getRecord(ByteReader& reader) {
  T record;
  std::memcpy(static_cast<void*>(&record), reader.getBytes(sizeof record).data(), sizeof record);
  return record;
}

}  // namespace

Volume parseNanoVdb(std::string_view bytes, std::vector<LeftOutGrid>& leftOut) {
  using nanovdb::GridClass;
  Volume volume;
  for (ByteReader reader(bytes); !reader.rest().empty();) {
    const auto header = getRecord<nanovdb::io::Header>(reader);
    // Later releases put another digit at the end of the signature.
    if (std::memcmp(&header.magic, "NanoVDB", 7) != 0 || header.version.getMajor() != NANOVDB_MAJOR_VERSION_NUMBER) {
      throw Error("it is not a NanoVDB file of version {}; convert it to .vdb with the tool that wrote it",
                  NANOVDB_MAJOR_VERSION_NUMBER);
    }
    std::vector<std::pair<nanovdb::io::MetaData, std::string>> entries;
    while (entries.size() < header.gridCount) {
      const auto meta = getRecord<nanovdb::io::MetaData>(reader);
      const std::string_view name = reader.getBytes(meta.nameSize);
      entries.emplace_back(meta, name.substr(0, name.find('\0')));
    }
    for (const auto& [meta, name] : entries) {
      std::optional<VoxelGrid> grid =
          convert(unpack(ByteReader(reader.getBytes(meta.fileSize)), meta.gridSize, header.codec), meta);
      const GridClass kind = meta.gridClass;
      if (!grid) {
        const bool points = kind == GridClass::PointData || kind == GridClass::PointIndex;
        leftOut.push_back({name, points                                   ? "points"
                                 : meta.gridType < nanovdb::GridType::End ? nanovdb::toStr(meta.gridType)
                                                                          : "unknown"});
        continue;
      }
      const char* className = kind == GridClass::LevelSet    ? "level set"
                              : kind == GridClass::FogVolume ? "fog volume"
                              : kind == GridClass::Staggered ? "staggered"
                                                             : "unknown";
      grid->header.metadata = {{"class", "string", className}, {"name", "string", name}};
      volume.grids.push_back(std::move(*grid));
    }
  }
  return volume;
}

}  // namespace skewfield::io
