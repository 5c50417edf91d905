#include "api/runtime/sampler.hpp"

#include "codec/voxels/grid_codec.hpp"
#include "core/base/parallel.hpp"
#include "core/voxels/grid_names.hpp"
#include "core/voxels/voxel_lookup.hpp"
#include "kinds/radiance/model/radiance_file.hpp"
#include "kinds/sdf/model/sdf_file.hpp"
#include "kinds/sequence/model/sequence_file.hpp"
#include "kinds/volume/model/volume_file.hpp"

namespace skewfield::api {
namespace {

constexpr size_t kPointsPerTask = 4096;

class SdfSampler final : public Sampler {
 public:
  SdfSampler(SdfModel model, const Backend& backend) : model_(std::move(model)), sdf_(model_, backend) {}

  std::vector<std::string> channels() const override { return {"distance"}; }
  Box3d bounds() const override { return model_.frame.bounds(); }
  void sample(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) const override {
    sdf_.worldDistances(points, values, gradients);
  }

 private:
  SdfModel model_;
  Sdf sdf_;
};

/// For values whose exact gradient is too rough to use: takes differences over one cell instead.
class DifferencingSampler : public Sampler {
 public:
  void sample(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) const final {
    const size_t width = channels().size();
    const double reach = gradients.empty() ? 0 : cellSize() / 2;
    parallelRuns(points.size(), kPointsPerTask, [&](size_t begin, size_t end) {
      sampleValues(points.subspan(begin, end - begin), values.subspan(begin * width));
      for (int side = 0; side < 6 && !gradients.empty(); ++side) {
        const double step = side < 3 ? reach : -reach;
        std::vector<Vec3d> moved(&points[begin], &points[begin] + (end - begin));
        for (Vec3d& point : moved) point[side % 3] += step;
        std::vector<double> found(moved.size() * width);
        sampleValues(moved, found);
        for (size_t at = begin; at < end; ++at) {
          double& slope = gradients[at][side % 3];
          slope = side < 3 ? found[(at - begin) * width] : (slope - found[(at - begin) * width]) / (2 * reach);
        }
      }
    });
  }

 private:
  /// Throws if there is no gradient to give.
  virtual double cellSize() const = 0;
  virtual void sampleValues(std::span<const Vec3d> points, std::span<double> values) const = 0;
};

class GridSampler final : public DifferencingSampler {
 public:
  explicit GridSampler(VoxelGrid grid) : grid_(std::move(grid)), lookup_(grid_) {}

  std::vector<std::string> channels() const override {
    return grid_.header.type.components == 3 ? std::vector<std::string>{"x", "y", "z"}
                                             : std::vector<std::string>{"value"};
  }
  Box3d bounds() const override {
    Box3d box;
    for (const Vec3d& corner : grid_.worldCorners()) box.include(corner);
    return box;
  }

 private:
  double cellSize() const override {
    if (grid_.header.type.components != 1 || !grid_.header.type.isReal())
      throw UsageError("a gradient needs a grid of floats or doubles");
    return grid_.header.placement.voxelSize();
  }
  void sampleValues(std::span<const Vec3d> points, std::span<double> values) const override {
    double* value = values.data();
    for (const Vec3d& point : points) {
      for (int component = 0; component < grid_.header.type.components; ++component)
        *value++ = lookup_.sample(point, component);
    }
  }

  VoxelGrid grid_;
  VoxelLookup lookup_;
};

class RadianceSampler final : public DifferencingSampler {
 public:
  RadianceSampler(RadianceModel model, const Backend& backend)
      : model_(std::move(model)), evaluator_(backend.evaluator(model_.field)) {}

  std::vector<std::string> channels() const override { return {"density", "red", "green", "blue"}; }
  Box3d bounds() const override { return model_.frame.bounds; }

 private:
  double cellSize() const override { return model_.cellSize(); }
  void sampleValues(std::span<const Vec3d> points, std::span<double> values) const override {
    std::vector<Matter> matter(points.size());
    sampleMatter(model_, *evaluator_, points, matter);
    double* value = values.data();
    for (size_t at = 0; at < points.size(); ++at) {
      const auto& [density, colour] = matter[at];
      for (const float number : {density, colour.x, colour.y, colour.z}) *value++ = isFinite(points[at]) ? number : NAN;
    }
  }

  RadianceModel model_;
  std::unique_ptr<Evaluator> evaluator_;
};

PackedGrid gridOfFrame(SequenceReader sequence, const Selection& selection) {
  if (!selection.frame)
    throw UsageError("the model is a sequence; pick a frame with --frame: {}", framesText(sequence.header().frames));
  const auto [chunk, frame] = sequence.find(*selection.frame);
  const std::vector<std::string> names = namesOf(chunk->frames()[frame].grids);
  const std::vector<size_t> chosen = selectGrids(names, selection.grids);
  if (chosen.size() != 1) requireOneGrid(names);
  return chunk->read(frame, chosen[0]);
}

}  // namespace

void checkSelection(const Container& file, const Selection& selection) {
  if (file.is(0, kPartChunk)) throw Error("it is one part of a sequence; 'skewfield merge' joins the parts");
  if (file.is(0, kSequenceChunk)) return;
  if (selection.frame) throw UsageError("--frame applies to sequences, and the model is not one");
  if (!selection.grids.empty() && !file.is(0, kVolumeChunk))
    throw UsageError("--grid applies to volumes, and the model is not one");
  if (file.is(0, kCheckpointChunk)) throw Error("it is the checkpoint of an unfinished fit; finish that with --resume");
}

std::unique_ptr<Sampler> openSampler(const Container& file, const Selection& selection, const Backend& backend) {
  checkSelection(file, selection);
  if (file.is(0, kImageChunk)) throw UsageError("an image has no points in space; 'bake --region' reads a part of it");
  if (file.is(0, kRadianceChunk))
    return std::make_unique<RadianceSampler>(decodeRadiance(file.readOnly(kRadianceChunk)), backend);
  if (file.is(0, kSdfChunk)) return std::make_unique<SdfSampler>(decodeSdfFile(file).model, backend);
  if (file.is(0, kSequenceChunk))
    return std::make_unique<GridSampler>(unpackGrid(gridOfFrame(SequenceReader(file), selection), backend));
  VolumeFile volume = decodeVolumeFile(file);
  keepGrids(volume.grids, selection.grids);
  const VolumeFile::Grid& grid = onlyGrid(volume.grids);
  return std::make_unique<GridSampler>(unpackGrid(decodeVoxels(grid.header, grid.voxels), backend));
}

}  // namespace skewfield::api
