#include "kinds/image/fit/tile_quantiser.hpp"

#include "codec/pixels/wavelet.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

/// Float alpha has this many steps from 0 to 1.
constexpr double kAlphaSteps = 4096;
/// Up to this share of a channel's pixels, at each end, are listed apart if that spares the rest raw bits.
constexpr double kOutlierShare = 0.004;
constexpr double kMaxCoveredSteps = 0.95 * kMaxSymbols;
/// Wavelet coefficients within this many steps of zero become zero, which saves more bytes than the error is worth.
constexpr double kDeadZone = 0.66;
constexpr size_t kPixelsPerRun = 16384;

/// Without the outliers, if the whole range has more than so many steps.
Range coveredRange(const std::vector<float>& values, const Range& whole, double step, double maxSteps) {
  if (whole.span() <= maxSteps * step) return whole;
  std::vector<float> sorted = values;
  std::ranges::sort(sorted);
  const auto skipped = static_cast<size_t>(kOutlierShare * static_cast<double>(sorted.size()));
  const Range most{sorted[skipped], sorted[sorted.size() - 1 - skipped]};
  const double spare = (maxSteps * step - most.span()) / 2;
  return spare < 0 ? whole : Range{std::max(whole.low, most.low - spare), std::min(whole.high, most.high + spare)};
}

}  // namespace

TileQuantiser::TileQuantiser(const ImageHeader& header, const ImageTraits& traits, const SortedTile& sorted,
                             double worst, TileHead form)
    : head(std::move(form)),
      header_(&header),
      traits_(&traits),
      tile_(&sorted),
      worst_(worst),
      planes_(sorted.source.width, sorted.source.height, header.format.colours) {
  const Planes& tile = sorted.smooth;
  for (size_t index = 0; index < tile.channels.size(); ++index) {
    Channel& channel = channels_.emplace_back(Channel{tile.channels[index]});
    for (size_t pixel = 0; pixel < tile.pixels() && head.mixed && index < 3; ++pixel) {
      const float* weights = kOutputsOfColours[index];
      channel.values[pixel] = weights[0] * tile.channels[0][pixel] + weights[1] * tile.channels[1][pixel] +
                              weights[2] * tile.channels[2][pixel];
    }
    const bool colour = index < traits.colours.size(),
               ownPeak = colour && !head.mixed && traits.colours[index].peak > 0;
    channel.peak = ownPeak ? traits.colours[index].peak : traits.peak();
    if (head.wavelet && colour) forwardWavelet(channel.values, tile.width, tile.height);
    for (const float value : channel.values) channel.range.include(value);
  }
  head.channels.resize(channels_.size());
}

ChannelCode TileQuantiser::exactCode(size_t channel) const {
  // Each whole number lies in the middle of a step, or of a part of one that the raw bits name.
  const double perUnit = !header_->format.isFloat()          ? header_->format.white()
                         : channel < traits_->colours.size() ? 1
                                                             : kAlphaSteps;
  const double first = std::rint(channels_[channel].range.low * perUnit),
               count = std::rint(channels_[channel].range.high * perUnit) - first + 1;
  ChannelCode code;
  while (std::ldexp(count, -code.rawBits) > kMaxSymbols && code.rawBits < kMaxRawBits) ++code.rawBits;
  const double perStep = std::ldexp(1, code.rawBits);
  code.curve = {.origin = (first - 0.5) / perUnit,
                .extent = perStep / perUnit,
                .steps = std::min(kMaxSymbols, static_cast<int>(std::ceil(count / perStep)))};
  code.alphabet = {code.curve.steps};
  return code;
}

CodeRequest TileQuantiser::requestFor(size_t channel, double levels) const {
  const ImageFormat& format = header_->format;
  // A whole number is rounded back to itself from up to half a level away. Rounding a float at most doubles an error.
  const double bound =
      format.isFloat() ? worst_ / 2 : (std::floor(worst_ * format.white() + 1e-6) + 0.49) / format.white();
  const Channel& own = channels_[channel];
  const Range range = coveredRange(own.values, own.range, own.peak / levels, kMaxCoveredSteps);
  return {{.origin = std::clamp(0.0, range.low, range.high), .extent = own.peak, .levels = static_cast<float>(levels)},
          range,
          bound};
}

double TileQuantiser::fewestLevels() const {
  double fewest = 0;
  for (int channel = 0; channel < header_->format.colours; ++channel)
    fewest = std::max(fewest, levelsForMaxError(requestFor(channel, 1)));
  return fewest;
}

double TileQuantiser::mostLevels() const {
  double widest = 1;
  for (const Channel& channel : std::span(channels_).first(traits_->colours.size()))
    widest = std::max(widest, channel.range.span() / channel.peak);
  return 1 / (2 * kFinestStep * widest);
}

std::vector<float> TileQuantiser::quantiseChannel(size_t index, ChannelCode code) {
  Channel& channel = channels_[index];
  TileChannel& coded = head.channels[index];
  const CurveInverse inverse(code.curve);
  const Range covered{code.curve.valueAt(code.curve.phase),
                      code.curve.valueAt(code.curve.steps + double{code.curve.phase})};
  const bool deadZone = head.wavelet && index < static_cast<size_t>(header_->format.colours) && code.rawBits == 0;
  const double zeroWithin = deadZone ? kDeadZone * code.curve.extent / code.curve.levels : 0;
  const int32_t zero = code.alphabet.zero * kPlacesPerStep;
  channel.places.resize(channel.values.size());
  coded.outliers.clear();
  std::vector<int> steps(channel.values.size());
  for (size_t pixel = 0; pixel < steps.size(); ++pixel) {
    int32_t place = inverse(channel.values[pixel]);
    if (std::abs(channel.values[pixel]) < zeroWithin) place = std::clamp(place, zero, zero + kPlacesPerStep - 1);
    steps[pixel] = place >> kPlaceBits;
    channel.places[pixel] = static_cast<uint16_t>(place);
    if (!covered.holds(channel.values[pixel])) coded.outliers.emplace_back(pixel, channel.values[pixel]);
  }
  GuidedPlane& planes = planes_.add(code);
  const std::vector<uint32_t> cells = planes_.cells();
  for (size_t pixel = 0; pixel < steps.size(); ++pixel) planes.own.cells()[cells[pixel]] = cellOf(steps[pixel]);
  if (!coded.networks)
    coded.networks = {defaultNetwork(shapeOf(NetworkRole::Symbols, index)),
                      defaultNetwork(shapeOf(NetworkRole::Correction, index))};

  std::vector<int16_t> details(steps.size());
  parallelRuns(steps.size(), kPixelsPerRun, [&](size_t begin, size_t end) {
    std::ranges::copy(correctionsOf(code, *coded.networks, planes, std::span(cells).subspan(begin, end - begin)),
                      &details[begin]);
  });
  BiasMeter biases(code.alphabet.symbols);
  for (size_t pixel = 0; pixel < steps.size(); ++pixel) {
    biases.add(steps[pixel], channel.places[pixel], details[pixel]);
    if (code.rawBits > 0) details[pixel] = static_cast<int16_t>(channel.places[pixel] >> (kPlaceBits - code.rawBits));
  }
  biases.setBiases(code);
  coded.code = std::move(code);
  return channelValues(coded, planes, cells, details);
}

ImageError TileQuantiser::quantise(double levels) {
  const size_t colours = header_->format.colours;
  const Planes& source = tile_->source;
  planes_ = {source.width, source.height, header_->format.colours};
  Planes result{source.width, source.height};
  for (size_t channel = 0; channel < channels_.size(); ++channel)
    result.channels.push_back(quantiseChannel(channel, channel >= colours || std::isinf(levels)
                                                           ? exactCode(channel)
                                                           : makeCode(requestFor(channel, levels))));
  toColours(*header_, head, result);
  setExactPixels(tile_->exact, result);
  ImageMeter meter(*traits_, source.width, source.height);
  for (size_t first = 0; first < source.pixels(); first += source.width) {
    for (size_t colour = 0; colour < colours; ++colour)
      meter.add(&source.channels[colour][first], 1, &result.channels[colour][first], 1);
  }
  return meter.error();
}

NetworkShape TileQuantiser::shapeOf(NetworkRole role, size_t channel) const {
  return {
      role, NetworkFamily::Pixels, {planes_[channel].guides[0].has_value(), planes_[channel].guides[1].has_value()}};
}

ChannelSample TileQuantiser::sample(size_t channel) const {
  return {{{planes_[channel], planes_.cells(), planes_.cells(), channels_[channel].places}}};
}

std::string TileQuantiser::encode() const {
  std::vector<std::string> streams(channels_.size());
  const Wavefront order = planes_.wavefront();
  parallelFor(streams.size(), [&](size_t channel) {
    streams[channel] = encodeChannel(head.channels[channel].code, head.channels[channel].networks->symbols,
                                     planes_[channel], order, false, channels_[channel].places);
  });
  ByteWriter writer;
  writer.putBytes(encodeTileHead(head));
  for (const std::string& stream : streams) writer.putBlock(stream);
  return writer.bytes();
}

}  // namespace skewfield
