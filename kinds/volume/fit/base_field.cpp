#include "kinds/volume/fit/base_field.hpp"

#include "core/voxels/voxel_lookup.hpp"
#include "kinds/volume/fit/volume_task.hpp"

namespace skewfield {
namespace {

/// A field takes longer to evaluate than the symbols take to decode, so it is kept off the largest tracks.
constexpr size_t kMaxFieldVoxels = 40'000'000;
/// The same for one frame.
constexpr size_t kMaxFrameVoxels = 16'000'000;
/// Keeps the keys of a field's vertices apart.
constexpr int kMaxFieldExtent = 4096;
/// The finest level has a vertex to 64 voxels, so a sample of a large grid is enough.
constexpr size_t kMaxTrainingVoxels = 3'000'000;
/// The voxels from which the motion is measured.
constexpr size_t kMotionSample = 20000;
constexpr double kSlowest = 0.125;  ///< In voxels along the fourth axis. Nearer frames could not be told apart.
constexpr double kFastest = 4;      ///< Frames further apart share no vertex anyway.

Box3d boxOf(std::span<FrameFit* const> frames) {
  Box3d box;
  for (const FrameFit* frame : frames) {
    for (const VoxelBlock& block : frame->source().blocks) box.include(block.low.as<double>());
  }
  return box;
}

}  // namespace

bool suitsAField(std::span<FrameFit* const> frames) {
  size_t total = 0;
  for (const FrameFit* frame : frames) total += frame->blockVoxels();
  return total <= std::min(kMaxFieldVoxels, kMaxFrameVoxels * frames.size()) &&
         largest(boxOf(frames).size()) < kMaxFieldExtent;
}

double voxelsPerFrame(std::span<FrameFit* const> frames) {
  double inTime = 0, inSpace = 0;
  for (size_t index = 1; index < frames.size(); ++index) {
    const ValueType& type = frames[index]->source().header.type;
    const VoxelLookup now(frames[index]->source()), before(frames[index - 1]->source());
    const Range& ordinary = frames[index]->limits().traits.components[0].ordinary;
    frames[index]->forFittedVoxels(frames[index]->fittedVoxels() * frames.size() / kMotionSample + 1,
                                   [&](const Vec3i& voxel, const char* value) {
                                     const auto squaredChange = [&](const char* other) {
                                       const double change = type.get(other) - type.get(value);
                                       return std::abs(change) <= 2 * ordinary.span() ? change * change : 0;
                                     };
                                     inTime += squaredChange(before.at(voxel).value);
                                     // The lowest bit is flipped, so that the neighbour is in the same block.
                                     for (int axis = 0; axis < 3; ++axis) {
                                       Vec3i beside = voxel;
                                       beside[axis] ^= 1;
                                       inSpace += squaredChange(now.at(beside).value) / 3;
                                     }
                                   });
  }
  return inSpace > 0 ? std::sqrt(inTime / inSpace) : 0;
}

bool addBaseFields(std::span<FrameFit* const> frames, const Quantisation& quantisation, std::span<const double> errors,
                   const Tuner& tuner) {
  const Vec3i origin = boxOf(frames).low.as<int>();
  const int dims = frames.size() > 1 ? 4 : 3;
  const auto timeStep =
      static_cast<int>(std::lround(kFieldPartsPerVoxel * std::clamp(voxelsPerFrame(frames), kSlowest, kFastest)));
  size_t fitted = 0;
  for (const FrameFit* frame : frames) fitted += frame->fittedVoxels();
  std::array<Curve, 3> units = quantisation.shapes;
  for (Curve& unit : units) unit.levels = 1;
  std::vector<float> coordinates;
  std::vector<std::vector<float>> values(errors.size());
  for (size_t index = 0; index < frames.size(); ++index) {
    BrickHead& head = frames[index]->head;
    head.fieldOrigin = origin;
    head.fieldTime = static_cast<int>(index) * timeStep;
    frames[index]->forFittedVoxels(fitted / kMaxTrainingVoxels + 1, [&](const Vec3i& voxel, const char* value) {
      const Vec3f at = (voxel - origin).as<float>() / kFieldSide;
      coordinates.insert(coordinates.end(), {at.x, at.y, at.z});
      if (dims == 4) coordinates.push_back(static_cast<float>(head.fieldTime) / (kFieldPartsPerVoxel * kFieldSide));
      for (int component = 0; component < std::ssize(values); ++component)
        values[component].push_back(
            static_cast<float>(units[component].stepsTo(head.grid.header.type.get(value, component))));
    });
  }
  const auto components = static_cast<double>(errors.size());
  for (int component = 0; component < components; ++component) {
    const Tuner own = tuner.part(component / components, (component + 1) / components);
    if (!own.trains || values[component].empty()) return false;
    FittedField fit = fitChannelField({{coordinates, dims}, values[component], own.settings}, errors[component],
                                      own.settings.budget, own.backend, own.monitor);
    own.stepsTaken += fit.steps;
    // Through its file form, which leaves out the vertices that are zero, as a decoder will have it.
    const std::string bytes = encodeField(fit.field);
    ByteReader reader(bytes);
    const auto field = std::make_shared<const IntegerField>(getField(reader));
    for (FrameFit* frame : frames) frame->setField(component, field);
  }
  return true;
}

}  // namespace skewfield
