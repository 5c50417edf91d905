#include "kinds/image/fit/image_task.hpp"

#include "codec/field/hashed_codec.hpp"
#include "core/base/parallel.hpp"
#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "core/field/support.hpp"
#include "kinds/image/fit/image_error.hpp"

namespace skewfield {
namespace {

/// The coarsest level has about this many vertices along the longer side.
constexpr double kCoarsestVertices = 8;
/// A fit starts without this many of the levels down to a vertex for each pixel, since it may not need them.
constexpr int kLevelsToGrow = 4;
/// One level with two vertices to a pixel along each axis may follow that one, for the sharpest edges.
constexpr int kLevelsWithinAPixel = 1;
/// So many probes touch every vertex that matters. A coarse level gets more, to find those that a corner just touches.
constexpr double kProbesPerSpacing = 2;
constexpr int kFewestProbes = 256;
constexpr int kLargestImageTableBits = 21;
constexpr int kSmallestImageTableBits = 8;
/// Every step updates every number, so the tables hold no more than this for each second of a time limit.
constexpr double kNumbersPerSecond = 50000;
/// But a short limit still leaves them this many.
constexpr double kFewestTimedNumbers = 1 << 20;
/// Most of a table's numbers end as zeros, so it may hold this many for each byte of a size limit.
constexpr double kNumbersPerByte = 16;
/// The largest error is about this many times the RMS.
constexpr double kWorstPerPixelRmse = 8;
/// Rows that were not measured may be a little worse.
constexpr double kUnmeasuredMargin = 1.03;
/// The loss is quadratic up to this many times the error aimed at, as a PSNR is.
constexpr float kSquaredUpTo = 16;
/// The share by which the error may grow for each share of the rate saved.
constexpr double kImagePenalty = 0.3;
/// The quantisation step of the level with a vertex to a pixel, over the error aimed at.
constexpr double kPixelStepRatio = 8;
/// A coarse vertex touches many pixels, so its step goes as its spacing to this power.
constexpr double kImageStepPower = -1;
/// But it is never under this share of that one, since finer levels make up for its rounding.
constexpr double kLeastImageStep = 0.03;
/// A level more is cheaper than fine steps, so growth goes on until the error is this far under the goal. Each level
/// gains only a few decibels, so none counts as a stall.
constexpr double kImageGrownAt = 0.7;
/// A batch has at least one in this many of the pixels.
constexpr size_t kBatchesPerImage = 32;
constexpr size_t kDrawsPerTask = 4096;

}  // namespace

PixelMapping colourMappingOf(const ImageTraits& traits) {
  PixelMapping mapping{traits.format};
  for (const Survey& survey : traits.colours) {
    // Whole numbers have no value that a field cannot reach.
    const Range range = traits.format.isFloat() && !survey.ordinary.empty() ? survey.ordinary : Range{0, 1};
    mapping.channels.push_back({static_cast<float>(range.low), static_cast<float>(range.high),
                                static_cast<float>(survey.peak > 0 ? survey.peak : traits.peak())});
  }
  return mapping;
}

double alphaLimitOf(const ImageTraits& traits, const TileLimits& limits) {
  return std::min(limits.rmse, limits.worst / kWorstPerPixelRmse) / traits.peak();
}

ImageTask::ImageTask(const KeptPixels& pixels, const ImageTraits& traits, const TileLimits& limits,
                     const FitSettings& settings)
    : pixels_(pixels),
      traits_(traits),
      limits_(limits),
      settings_(settings),
      coarserLevels_(
          static_cast<int>(std::log2(std::max(traits.format.width, traits.format.height) / kCoarsestVertices + 1))),
      mostTableBits_(kLargestImageTableBits) {
  const Budget& budget = settings.budget;
  double room = kMaxHashedParameters;
  if (budget.seconds > 0) room = std::min(room, std::max(kFewestTimedNumbers, kNumbersPerSecond * budget.seconds));
  if (budget.maxBytes > 0) room = std::min(room, kNumbersPerByte * static_cast<double>(budget.maxBytes));
  const auto numbers = [&] {
    double sum = 0;
    for (int level = 0; level <= coarserLevels_ + kLevelsWithinAPixel; ++level)
      sum += std::min(verticesOf(level), std::ldexp(1, mostTableBits_));
    return sum * features();
  };
  while (mostTableBits_ > kSmallestImageTableBits && numbers() > room) --mostTableBits_;
  if (pixels.count() <= kKeptChunks * kChunkSamples) order_ = shuffledIndices(pixels.count(), settings.seed);
}

double ImageTask::verticesOf(size_t level) const {
  return (traits_.format.width / spacingOf(level) + 2) * (traits_.format.height / spacingOf(level) + 2);
}

Level ImageTask::levelAt(size_t level) const {
  const ImageFormat& format = traits_.format;
  const float scale = latticeScale(settings_.lattice, 2, std::max(format.width, format.height) / spacingOf(level));
  if (verticesOf(level) > std::ldexp(1, mostTableBits_)) return Level::hashed(scale, features(), mostTableBits_);
  const auto probesAlong = [&](int pixels) {
    return std::min(pixels, std::max(kFewestProbes, static_cast<int>(kProbesPerSpacing * pixels / spacingOf(level))));
  };
  const int across = probesAlong(format.width), down = probesAlong(format.height);
  const auto placeOf = [](int probe, int probes, int pixels) {
    return 0.5 + (pixels - 1.0) * probe / std::max(1, probes - 1);
  };
  std::vector<float> probes;
  for (int y = 0; y < down; ++y) {
    for (int x = 0; x < across; ++x)
      std::ranges::copy(pixels_.mapping().pointOf({placeOf(x, across, format.width), placeOf(y, down, format.height)}),
                        std::back_inserter(probes));
  }
  return Level::sparse(scale, features(), verticesTouched(settings_.lattice, scale, {probes, 2}));
}

Field ImageTask::initialField() {
  std::vector<Level> levels;
  while (std::ssize(levels) < std::max(1, coarserLevels_ + 1 - kLevelsToGrow)) levels.push_back(levelAt(levels.size()));
  Field field(settings_.lattice, 2, levels, {.hiddenLayers = 1, .outputs = traits_.format.channels()});
  initialiseAsSum(field, settings_.seed);
  return field;
}

std::optional<Level> ImageTask::finerLevel(const Field& field, const Evaluator& /*evaluator*/, double /*error*/) {
  const size_t level = field.levels().size();
  return std::cmp_greater(level, coarserLevels_ + kLevelsWithinAPixel) ? std::nullopt : std::optional(levelAt(level));
}

Samples ImageTask::chunk(size_t index) {
  const PixelMapping& mapping = pixels_.mapping();
  Samples samples({2, traits_.format.channels()}, kChunkSamples);
  const SampleLayout layout = samples.layout();
  parallelRuns(kChunkSamples, kDrawsPerTask, [&](size_t begin, size_t end) {
    Random random(settings_.seed, index * kChunkSamples + begin);
    for (size_t at = begin; at < end; ++at) {
      const size_t pixel = order_.empty() ? (random.bits() >> 32) * pixels_.count() >> 32
                                          : order_[(index * kChunkSamples + at) % order_.size()];
      std::array<float, kMaxFeatures> numbers{};
      const std::array point = mapping.pointOf(pixels_.pixel(pixel, numbers.data()));
      mapping.toOutputs(numbers.data());
      for (int axis = 0; axis < 2; ++axis) samples.plane(axis)[at] = point[axis];
      for (int output = 0; output < layout.outputs; ++output)
        samples.plane(layout.target(output))[at] = numbers[output];
      samples.plane(layout.weight())[at] = kSquaredUpTo / static_cast<float>(layout.outputs);
    }
  });
  return samples;
}

double ImageTask::error(const Field& /*field*/, const Evaluator& evaluator) const {
  const ImageFormat& format = traits_.format;
  const std::vector<int>& rows = pixels_.measuredRows();
  const std::vector<float>& source = pixels_.measuredNumbers();
  const size_t width = format.width, channels = format.channels();
  std::vector<float> result(source.size());
  pixels_.mapping().read(
      evaluator,
      [&](size_t at) {
        return PixelPlace{static_cast<double>(at % width) + 0.5, rows[at / width] + 0.5};
      },
      result);
  pixels_.mapping().round(result);
  ImageMeter meter(traits_, format.width, static_cast<int>(rows.size()));
  for (size_t first = 0; first < source.size(); first += format.rowNumbers()) {
    for (int colour = 0; colour < format.colours; ++colour)
      meter.add(&source[first + colour], channels, &result[first + colour], channels);
  }
  double alphaSquares = 0;
  for (size_t at = channels - 1; at < source.size() && format.alpha; at += channels)
    alphaSquares += std::pow(result[at] - source[at], 2);
  const ImageError found = meter.error();
  const double alpha = std::sqrt(alphaSquares / static_cast<double>(width * rows.size()));
  const double load = std::max({found.rmse / limits_.rmse, found.local / limits_.local, found.worst / limits_.worst,
                                alpha / alphaLimitOf(traits_, limits_)});
  const double plain = kFieldOutputPerPeak * std::max(found.rmse / traits_.peak(), alpha);
  return limitedError(load * (std::ssize(rows) < format.height ? kUnmeasuredMargin : 1), plain, goal());
}

Tuning ImageTask::tuning(const Field& field) const {
  Tuning tuning{.toleranceRatio = kSquaredUpTo,
                .penalty = kImagePenalty,
                .minBatch = pixels_.count() / kBatchesPerImage,
                .grownAt = kImageGrownAt,
                .stalledAbove = 1};
  for (size_t level = 0; level < field.levels().size(); ++level)
    tuning.stepRatios.push_back(kPixelStepRatio *
                                std::clamp(std::pow(spacingOf(level), kImageStepPower), kLeastImageStep, 1.0));
  return tuning;
}

}  // namespace skewfield
