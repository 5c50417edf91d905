#include "kinds/image/model/image_tile.hpp"

#include "core/base/parallel.hpp"
#include "core/voxels/value_type.hpp"

namespace skewfield {
namespace {

constexpr size_t kPixelsPerTask = 16384;

std::vector<int32_t> addResidual(const PlaneResidual& residual, const int32_t* earlier, Planes& planes,
                                 size_t channel) {
  std::vector<int32_t> ticks = walkPlane(residual, earlier, planes.width, planes.height,
                                         [&](size_t index, int64_t /*prediction*/) { return residual.steps[index]; });
  for (size_t index = 0; index < ticks.size(); ++index)
    planes.channels[channel][index] += static_cast<float>(ticks[index]) * residual.tick;
  return ticks;
}

}  // namespace

Planes fieldColours(const ImageHeader& header, const std::optional<Field>& field, int width, int height,
                    const Backend& backend) {
  const size_t colours = header.format.colours;
  Planes planes{width, height};
  planes.channels.assign(colours, std::vector<float>(planes.pixels()));
  if (!field) return planes;
  const auto evaluator = backend.evaluator(*field);
  parallelRuns(planes.pixels(), kPixelsPerTask, [&](size_t begin, size_t end) {
    std::vector<float> positions, outputs((end - begin) * colours);
    for (size_t index = begin; index < end; ++index) addPixelPosition(positions, index, width);
    evaluator->evaluate(positions, outputs, {});
    for (size_t colour = 0; colour < colours; ++colour) {
      for (size_t output = 0; output < colours; ++output) {
        const float weight = (colours == 1 ? 1 : kOutputsOfColours[output][colour]) * header.peak / kOutputPerPeak;
        for (size_t index = begin; index < end; ++index)
          planes.channels[colour][index] += weight * outputs[(index - begin) * colours + output];
      }
    }
  });
  return planes;
}

float storedColour(const ImageHeader& header, float value) {
  const ImageFormat& format = header.format;
  value = value > header.low ? std::min(value, header.high) : header.low;
  if (format.isFloat()) return static_cast<float>(ValueType{.half = format.depth == Depth::Half}.rounded(value));
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is never negative, and lround is a slow call
  return static_cast<float>(static_cast<int>(value * format.white() + 0.5F)) / format.white();
}

Planes unpackTile(const ImageHeader& header, const PackedTile& tile, int width, int height, const Backend& backend) {
  Planes planes = fieldColours(header, tile.field, width, height, backend);
  std::vector<int32_t> earlier;
  for (size_t colour = 0; colour < planes.channels.size(); ++colour) {
    if (!tile.colours.empty())
      earlier = addResidual(tile.colours[colour], colour > 0 ? earlier.data() : nullptr, planes, colour);
    for (float& value : planes.channels[colour]) value = storedColour(header, value);
  }
  if (tile.alpha) {
    planes.channels.emplace_back(planes.pixels());
    addResidual(*tile.alpha, nullptr, planes, planes.channels.size() - 1);
  }
  return planes;
}

}  // namespace skewfield
