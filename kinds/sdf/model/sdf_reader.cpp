#include "kinds/sdf/model/sdf_reader.hpp"
#include "kinds/sdf/model/sdf_file.hpp"
#include "kinds/sdf/model/sdf_surface.hpp"

namespace skewfield {
namespace {

class SdfSampler final : public SpatialSampler {
 public:
  SdfSampler(SdfModel model, const QueryBackend& backend) : model_(std::move(model)), sdf_(model_, backend) {
    // Only a linear field is read in place.
    if (auto* splines = std::get_if<SplineField>(&model_.field)) *splines = {};
    if (auto* faces = std::get_if<FaceModel>(&model_.field)) *faces = {};
  }

  std::vector<std::string> channels() const override { return {"distance"}; }
  Box3d bounds() const override { return model_.frame.bounds(); }
  void sample(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) const override {
    sdf_.worldDistances(points, values, gradients);
  }
  void sampleFloatRows(std::span<const float> points, std::span<float> values,
                       std::span<float> gradients) const override {
    sdf_.worldDistances(asVectors(points), values, asOutputVectors(gradients));
  }

  const SurfaceFinder& surface() const override { return *surface_; }

 private:
  SdfModel model_;
  Sdf sdf_;
  std::unique_ptr<SurfaceFinder> surface_ = surfaceOf(sdf_);
};

std::unique_ptr<Sampler> sdfSampler(const Container& file, const QueryBackend& backend) {
  return std::make_unique<SdfSampler>(decodeSdfFile(file).model, backend);
}

}  // namespace

const Reader& sdfReader() {
  static const Reader reader{.chunkTypes = {kSdfChunk.type}, .sampler = sdfSampler};
  return reader;
}

}  // namespace skewfield
