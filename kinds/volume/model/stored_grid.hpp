#pragma once

#include "codec/format1/grid.hpp"
#include "kinds/volume/model/brick_layers.hpp"
#include "runtime/sampler.hpp"

namespace skewfield {

/// A grid's voxels as some codec holds them.
class CodedVoxels {
 public:
  virtual ~CodedVoxels() = default;

  /// "exact", "residual", "field" or "field+residual".
  virtual std::string storage() const = 0;
  /// True if it has no topology, and is queried without decoding a voxel.
  virtual bool isFieldAlone() const { return false; }
  /// A bound on the memory that its voxels take, if decoding them needs no other frame.
  virtual std::optional<uint64_t> mostBytesAlone() const { return std::nullopt; }
  /// All of them, or those within a box in the world.
  virtual VoxelGrid decode(const QueryBackend& backend, const std::optional<Box3d>& crop) const = 0;
  /// The same, with the new voxel size if the codec can make it better than resampling would.
  virtual VoxelGrid decodeAt(const QueryBackend& backend, const std::optional<Box3d>& crop,
                             std::optional<double> /*voxelSize*/) const {
    return decode(backend, crop);
  }
  /// Of the active voxels, in the world.
  virtual Box3d bounds(const QueryBackend& backend) const { return sampler(backend)->bounds(); }
  /// It may outlive this.
  virtual std::unique_ptr<SpatialSampler> sampler(const QueryBackend& backend) const = 0;
};

struct StoredGrid {
  GridHeader header;
  uint64_t bytes = 0;  ///< of its own, and not of pieces
  std::shared_ptr<const CodedVoxels> voxels;

  VoxelGrid decode(const QueryBackend& backend, const std::optional<Box3d>& crop = {},
                   std::optional<double> voxelSize = {}) const {
    return voxels->decodeAt(backend, crop, voxelSize);
  }
};

/// A volume, or a frame of a sequence, with its voxels still coded.
struct StoredVolume {
  std::vector<Attribute> metadata;
  std::vector<StoredGrid> grids;
  std::vector<CarriedGrid> carried;
};

/// Adds a grid in bricks to the set. Its pieces are looked for only when its voxels are wanted.
StoredGrid brickGrid(const std::shared_ptr<GridSet>& set, const GridHeader& header, Payload payload,
                     Underlay underlay = {}, std::shared_ptr<const Pieces> pieces = {});
/// A grid of format 1, which `read` entropy-decodes whole.
StoredGrid format1Grid(const GridHeader& header, uint64_t bytes, std::function<Format1Grid()> read);

}  // namespace skewfield
