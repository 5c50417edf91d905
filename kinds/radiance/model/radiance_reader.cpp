#include "kinds/radiance/model/radiance_reader.hpp"
#include "kinds/radiance/model/radiance_file.hpp"

namespace skewfield {
namespace {

class RadianceSampler final : public DifferencingSampler {
 public:
  RadianceSampler(RadianceModel model, const QueryBackend& backend)
      : model_(std::move(model)), evaluator_(backend.evaluator(model_.field)) {}

  std::vector<std::string> channels() const override { return {"density", "red", "green", "blue"}; }
  Box3d bounds() const override { return model_.frame.bounds; }

 private:
  double cellSize() const override { return model_.cellSize(); }
  void sampleValues(std::span<const Vec3d> points, std::span<double> values) const override {
    std::vector<RadianceSample> samples(points.size());
    sampleRadiance(model_, *evaluator_, points, samples);
    double* value = values.data();
    for (size_t at = 0; at < points.size(); ++at) {
      const auto& [density, colour] = samples[at];
      for (const float number : {density, colour.x, colour.y, colour.z}) *value++ = isFinite(points[at]) ? number : NAN;
    }
  }

  RadianceModel model_;
  std::unique_ptr<Evaluator> evaluator_;
};

std::unique_ptr<Sampler> radianceSampler(const Container& file, const QueryBackend& backend) {
  return std::make_unique<RadianceSampler>(decodeRadianceFile(file), backend);
}

void refuseCheckpoint(const Container& file) {
  if (file.hasType(0, kCheckpointChunk.type))
    throw Error("it is the checkpoint of an unfinished fit; run that fit again to finish it");
}

}  // namespace

const Reader& radianceReader() {
  static const Reader reader{.chunkTypes = {kRadianceChunk.type, kCheckpointChunk.type},
                             .requireModel = refuseCheckpoint,
                             .sampler = radianceSampler};
  return reader;
}

}  // namespace skewfield
