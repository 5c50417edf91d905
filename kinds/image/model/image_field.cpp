#include "kinds/image/model/image_field.hpp"

#include "codec/field/field_codec.hpp"
#include "core/base/parallel.hpp"
#include "core/voxels/value_type.hpp"

namespace skewfield {
namespace {

constexpr size_t kPlacesPerTask = 2048;

float middleOf(const PixelMapping::Channel& channel) { return channel.low / 2 + channel.high / 2; }

}  // namespace

std::array<float, 2> PixelMapping::pointOf(const PixelPlace& place) const {
  const double perPixel = 1.0 / std::max(format.width, format.height);
  // Written so that a NaN lands on the edge too.
  const auto along = [&](double at, int pixels) {
    return static_cast<float>((at > 0.5 ? std::min(at - 0.5, pixels - 1.0) : 0) * perPixel);
  };
  return {along(place.x, format.width), along(place.y, format.height)};
}

void PixelMapping::toOutputs(float* numbers) const {
  for (size_t at = 0; at < channels.size(); ++at)
    numbers[at] = (numbers[at] - middleOf(channels[at])) / channels[at].peak * kFieldOutputPerPeak;
  if (format.colours == 1) return;
  const std::array colours{numbers[0], numbers[1], numbers[2]};
  for (const auto& row : kOutputsOfColours)
    *numbers++ = row[0] * colours[0] + row[1] * colours[1] + row[2] * colours[2];
}

void PixelMapping::toPixel(float* numbers) const {
  if (format.colours == 3) {
    const std::array outputs{numbers[0], numbers[1], numbers[2]};
    for (int colour = 0; colour < 3; ++colour) {
      numbers[colour] = 0;
      for (int output = 0; output < 3; ++output) numbers[colour] += kOutputsOfColours[output][colour] * outputs[output];
    }
  }
  for (const Channel& channel : channels) {
    const float value = middleOf(channel) + *numbers * (channel.peak / kFieldOutputPerPeak);
    *numbers++ = value > channel.low ? std::min(value, channel.high) : channel.low;
  }
}

void PixelMapping::read(const Evaluator& field, const std::function<PixelPlace(size_t)>& placeOf,
                        std::span<float> numbers) const {
  const size_t width = channels.size();
  parallelRuns(numbers.size() / width, kPlacesPerTask, [&](size_t begin, size_t end) {
    std::vector<float> points(2 * (end - begin));
    for (size_t at = begin; at < end; ++at) std::ranges::copy(pointOf(placeOf(at)), &points[2 * (at - begin)]);
    field.evaluate(points, numbers.subspan(begin * width, (end - begin) * width), {});
    for (size_t at = begin; at < end; ++at) toPixel(&numbers[at * width]);
  });
}

void PixelMapping::round(std::span<float> numbers) const {
  if (format.depth == Depth::Float) return;
  parallelRuns(numbers.size(), kPlacesPerTask * kMaxFeatures, [&](size_t begin, size_t end) {
    const ImageHeader plain{format};
    for (float& number : numbers.subspan(begin, end - begin))
      number =
          format.isFloat() ? static_cast<float>(ValueType{.half = true}.rounded(number)) : storedColour(plain, number);
  });
}

std::string encodeImageField(const PixelMapping& mapping, const Field& field) {
  ByteWriter writer;
  for (const PixelMapping::Channel& channel : mapping.channels) writer.put(channel);
  putMixedField(writer, field);
  return writer.bytes();
}

ImageField decodeImageField(std::string_view payload, const ImageFormat& format) {
  ByteReader reader(payload);
  PixelMapping mapping{format};
  while (std::ssize(mapping.channels) < format.channels()) {
    const auto [low, high, peak] = mapping.channels.emplace_back(reader.get<PixelMapping::Channel>());
    if (!(low <= high && peak > 0 && std::isfinite(high - low + peak)))
      throw Error("the file is damaged: a channel's range makes no sense");
  }
  Field field = getMixedField(reader);
  if (field.dims() != 2 || field.outputs() != format.channels())
    throw Error("the file is damaged: its field does not suit its image");
  return {std::move(mapping), std::move(field)};
}

PixelPlace storedPlace(const Turn& turn, PixelPlace shown) {
  if (turn.swapsAxes()) std::swap(shown.x, shown.y);
  return {turn.reversesColumns() ? turn.width - shown.x : shown.x,
          turn.reversesRows() ? turn.height - shown.y : shown.y};
}

}  // namespace skewfield
