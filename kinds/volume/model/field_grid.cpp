#include "kinds/volume/model/field_grid.hpp"

#include "kinds/volume/model/neural_density.hpp"
#include "kinds/volume/model/spline_density.hpp"

namespace skewfield {
namespace {

class DensityVoxels : public CodedVoxels {
 public:
  explicit DensityVoxels(GridHeader header) : header_(std::move(header)) {}

  std::string storage() const final { return "field"; }
  bool isFieldAlone() const final { return true; }
  VoxelGrid decode(const QueryBackend& backend, const std::optional<Box3d>& crop) const final {
    return decodeAt(backend, crop, {});
  }
  VoxelGrid decodeAt(const QueryBackend& backend, const std::optional<Box3d>& crop,
                     std::optional<double> voxelSize) const final {
    return DensitySampler(parts(), backend).bake(header_, crop, voxelSize);
  }
  std::unique_ptr<SpatialSampler> sampler(const QueryBackend& backend) const final {
    return std::make_unique<DensitySampler>(parts(), backend);
  }

 protected:
  GridHeader header_;

 private:
  virtual std::vector<WeightedDensity> parts() const = 0;
};

class BlendedVoxels final : public DensityVoxels {
 public:
  BlendedVoxels(const GridHeader& header, std::vector<WeightedDensity> parts)
      : DensityVoxels(header), parts_(std::move(parts)) {}

 private:
  std::vector<WeightedDensity> parts() const override { return parts_; }

  std::vector<WeightedDensity> parts_;
};

/// For one thread at a time, like the file that it comes from.
class FieldVoxels final : public DensityVoxels {
 public:
  FieldVoxels(const GridHeader& header, std::function<std::string()> read, ChunkCache cache, size_t place,
              std::shared_ptr<const FieldVoxels> previous)
      : DensityVoxels(header),
        read_(std::move(read)),
        cache_(std::move(cache)),
        place_(place),
        previous_(std::move(previous)) {
    if (previous_) previous_->followed_ = true;
  }

  /// From its head alone, so that the bounds of a whole sequence take no decoding.
  Box3d bounds(const QueryBackend& /*backend*/) const override {
    Box3d box;
    for (const Vec3d& corner : worldCorners(header_.placement, densityHeadOf(read_()).bounds)) box.include(corner);
    return box;
  }

  std::shared_ptr<const PlacedDensity> density() const {
    std::shared_ptr<const PlacedDensity> density = density_.lock();
    if (density) return density;
    if (!neural_) neural_ = isNeuralField(read_());
    density = *neural_ ? std::shared_ptr<const PlacedDensity>(network()) : splines();
    density_ = density;
    return density;
  }

 private:
  std::vector<WeightedDensity> parts() const override { return {{1, density()}}; }

  std::shared_ptr<const SplineDensity> splines() const {
    return cache_.get<SplineDensity>(place_, 0, [&] {
      DensityField field = takeField();
      SplineDensity placed(field, header_.placement);
      if (followed_) kept_ = std::move(field);
      return placed;
    });
  }

  std::shared_ptr<const NeuralDensity> network() const {
    return cache_.get<NeuralDensity>(place_, 0, [&] {
      NeuralField density = decodeNeuralField(read_());
      if (!density.field) density.field = inheritedField();
      if (followed_) shared_ = density.field;
      return NeuralDensity(std::move(density), header_.placement);
    });
  }

  /// The frames before are not placed for it.
  std::shared_ptr<const Field> inheritedField() const {
    for (const FieldVoxels* earlier = previous_.get(); earlier != nullptr; earlier = earlier->previous_.get()) {
      if (earlier->shared_) return earlier->shared_;
      const std::string bytes = earlier->read_();
      if (!isNeuralField(bytes)) break;
      if (densityHeadOf(bytes).inheritedLevels == 0) return earlier->shared_ = decodeNeuralField(bytes).field;
    }
    throw Error("the file is damaged: a field inherits from a frame that is not there");
  }

  DensityField takeField() const {
    if (kept_) return std::exchange(kept_, std::nullopt).value();
    DensityField field = decodeDensityField(read_());
    if (field.inheritedLevels > 0 && !previous_)
      throw Error("the file is damaged: a field inherits from a frame that is not there");
    if (field.inheritedLevels > 0) return wholeField(std::move(field), previous_->takeField().splines);
    if (previous_) previous_->kept_.reset();
    return field;
  }

  std::function<std::string()> read_;
  ChunkCache cache_;
  size_t place_;
  std::shared_ptr<const FieldVoxels> previous_;
  mutable bool followed_ = false;
  mutable std::optional<DensityField> kept_;  ///< until the next frame takes it, so that a run decodes each frame once
  mutable std::optional<bool> neural_;
  mutable std::shared_ptr<const Field> shared_;  ///< so that a chunk decodes it once
  mutable std::weak_ptr<const PlacedDensity> density_;
};

}  // namespace

StoredGrid fieldGrid(const GridHeader& header, uint64_t bytes, std::function<std::string()> read,
                     const ChunkCache& cache, size_t place, const StoredGrid* previous) {
  if (!header.type.isReal() || header.type.components != 1)
    throw Error("the file is damaged: a field's grid is not one of real numbers");
  return {header, bytes,
          std::make_shared<FieldVoxels>(
              header, std::move(read), cache, place,
              previous != nullptr ? std::dynamic_pointer_cast<const FieldVoxels>(previous->voxels) : nullptr)};
}

StoredGrid blendedGrid(const GridHeader& header, std::vector<WeightedDensity> parts) {
  return {header, 0, std::make_shared<BlendedVoxels>(header, std::move(parts))};
}

std::shared_ptr<const PlacedDensity> densityOf(const StoredGrid& grid) {
  const auto* field = dynamic_cast<const FieldVoxels*>(grid.voxels.get());
  return field != nullptr ? field->density() : nullptr;
}

}  // namespace skewfield
