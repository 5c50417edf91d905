#include "kinds/image/model/format1_tile.hpp"

#include "codec/field/field_codec.hpp"
#include "codec/format1/plane_codec.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr uint8_t kHasField = 1;
constexpr uint8_t kHasResidual = 2;
constexpr size_t kPixelsPerTask = 16384;
constexpr float kOutputPerPeak = 2;

/// Appends a pixel's place in its tile's field.
void addPixelPosition(std::vector<float>& positions, size_t index, int width) {
  const size_t row = index / width;
  positions.push_back(static_cast<float>(index % width) / kImageTileSide);
  positions.push_back(static_cast<float>(row) / kImageTileSide);
}

std::vector<int32_t> addResidual(const PlaneResidual& residual, const int32_t* earlier, Planes& planes,
                                 size_t channel) {
  std::vector<int32_t> ticks = walkPlane(residual, earlier, planes.width, planes.height,
                                         [&](size_t index, int64_t /*prediction*/) { return residual.steps[index]; });
  for (size_t index = 0; index < ticks.size(); ++index)
    planes.channels[channel][index] += static_cast<float>(ticks[index]) * residual.tick;
  return ticks;
}

/// The colours that a field gives; zeros if there is none.
Planes fieldColours(const ImageHeader& header, const std::optional<Field>& field, int width, int height,
                    const QueryBackend& backend) {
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

}  // namespace

Format1Tile decodeFormat1Tile(std::string_view payload, const ImageFormat& format, int width, int height) {
  ByteReader reader(payload);
  const auto parts = reader.get<uint8_t>();
  Format1Tile tile;
  if ((parts & kHasField) != 0) tile.field = getField(reader);
  if (tile.field && (tile.field->dims() != 2 || tile.field->outputs() != format.colours))
    throw Error("the file is damaged: a tile's field has the wrong shape");
  for (int colour = 0; colour < format.colours && (parts & kHasResidual) != 0; ++colour)
    tile.colours.push_back(getResidual(reader, colour > 0 ? &tile.colours.back() : nullptr, width, height));
  if (format.alpha) tile.alpha = getResidual(reader, nullptr, width, height);
  return tile;
}

Planes pixelsOfFormat1(const ImageHeader& header, const Format1Tile& tile, int width, int height,
                       const QueryBackend& backend) {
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
