// Fits an image a band of tiles at a time, so that memory does not grow with its height.
#include "core/base/parallel.hpp"
#include "io/image/colour_converter.hpp"
#include "kinds/image/fit/fit_tile.hpp"
#include "kinds/image/jobs/image_jobs.hpp"
#include "kinds/image/model/image_file.hpp"
#include "kinds/image/model/tile_codec.hpp"

namespace skewfield {
namespace {

constexpr double kImagePsnrWhenSizeAlone = 70;

/// The container's share of the file, with a little to spare.
constexpr size_t kFileBytes = 62;

/// Finds a float image's range. A few very bright pixels must not excuse large errors in all the others, so the
/// peak is held to a multiple of the mean.
void surveyLight(const Path& path, ImageHeader& header, const Monitor& monitor) {
  constexpr double kMeansPerPeak = 8, kMaxPeaks = 1000;
  const ImageFormat& format = header.format;
  io::ImageReader reader(path);
  double sum = 0;
  header.low = header.high = 0;
  for (int row = 0; row < format.height; ++row) {
    monitor.throwIfStopped();
    const std::vector<float> numbers = reader.read(1);
    for (size_t at = 0; at < numbers.size(); ++at) {
      const bool colour = at % format.channels() < static_cast<size_t>(format.colours);
      if (!(std::abs(numbers[at]) < (colour ? 1e30F : 1e5F)))
        throw Error("the pixel at {}, {} holds {}; 'oiiotool --fixnan box3' mends such pixels", at / format.channels(),
                    row, numbers[at]);
      if (!colour) continue;
      header.low = std::min(header.low, numbers[at]);
      header.high = std::max(header.high, numbers[at]);
      sum += std::abs(numbers[at]);
    }
  }
  const double brightest = std::max({header.high, -header.low, 1e-20F}),
               mean = sum / format.width / format.height / format.colours;
  header.peak = static_cast<float>(std::clamp(kMeansPerPeak * mean, brightest / kMaxPeaks, brightest));
}

/// One tile of a band of whole rows.
Planes cutTile(const ImageFormat& format, std::span<const float> band, int column) {
  Planes tile{ImageHeader::tileLength(format.width, column), static_cast<int>(band.size() / format.rowNumbers())};
  const size_t channels = format.channels(), left = ImageHeader::tileStart(format.width, column);
  tile.channels.assign(channels, std::vector<float>(tile.pixels()));
  for (size_t y = 0; y < static_cast<size_t>(tile.height); ++y) {
    for (size_t channel = 0; channel < channels; ++channel) {
      for (int x = 0; x < tile.width; ++x)
        tile.channels[channel][y * tile.width + x] = band[y * format.rowNumbers() + (left + x) * channels + channel];
    }
  }
  return tile;
}

/// Nothing if a worst error takes its place.
std::optional<double> imagePsnrOf(const Options& options) {
  if (options[kMaxError] && !options[kPsnr] && !options[kQuality]) return std::nullopt;
  return options[kPsnr].value_or(decibelsOfQuality(options));
}

class ImageFit {
 public:
  ImageFit(Job& job, const ImageHeader& header, const Options& options, const Goal& goal)
      : job_(job),
        header_(header),
        columns_(ImageHeader::tilesIn(header.format.width)),
        rows_(ImageHeader::tilesIn(header.format.height)),
        tiles_(static_cast<double>(columns_) * rows_) {
    const bool sizeAlone = options[kMaxSize] && budgetIsTarget(options);
    if (const std::optional<double> psnr = sizeAlone ? kImagePsnrWhenSizeAlone : imagePsnrOf(options))
      limits_.rmse = header.peak * std::pow(10, -*psnr / 20);
    limits_.worst = options[kMaxError].value_or(limits_.worst);
    if (header.format.isFloat() && limits_.worst < 2e-6 * (header.high - header.low))
      throw Error("an image of floats cannot be kept exactly; for this one, --max-error must be at least {:.2g}",
                  2.1e-6 * (header.high - header.low));
    const auto fixedBytes = static_cast<double>(kFileBytes + encodeImageHeader(header).size());
    if (goal.maxBytes > 0)
      limits_.maxBytes = static_cast<size_t>(
          std::max(1.0, (static_cast<double>(goal.maxBytes) - fixedBytes) / tiles_ - kChunkHeaderBytes));
    budget_ = {latticeOf(options), seedOf(options), goal.seconds, goal.steps};
  }

  const ImageError& error() const { return error_; }
  long steps() const { return steps_; }

  void run(io::ImageReader& reader, ContainerWriter& writer) {
    writer.add(chunkFor(header_).with(encodeImageHeader(header_)));
    const Tuner tuner{budget_, job_.trainingBackend(), job_.monitor(), steps_};
    for (int row = 0; row < rows_; ++row) {
      const std::vector<float> band = reader.read(ImageHeader::tileLength(header_.format.height, row));
      std::vector<std::string> payloads;
      for (int column = 0; column < columns_; ++column) {
        const int index = row * columns_ + column;
        job_.monitor().progress("training", index / tiles_);
        payloads.push_back(fitTile(header_, cutTile(header_.format, band, column), limits_,
                                   tuner.part(index / tiles_, (index + 1) / tiles_)));
      }
      score(band, payloads);
      for (const std::string& payload : payloads) writer.add(kTileChunk.with(payload));
    }
    job_.monitor().progress("training", 1);
  }

 private:
  /// Row by row, as `eval` does, so that the two sums round alike.
  void score(std::span<const float> band, const std::vector<std::string>& payloads) {
    const ImageFormat& format = header_.format;
    const auto height = static_cast<int>(band.size() / format.rowNumbers());
    std::vector<Planes> tiles(columns_);
    parallelFor(columns_, [&](size_t column) {
      tiles[column] = decodeTile(payloads[column], header_,
                                 ImageHeader::tileLength(format.width, static_cast<int>(column)), height);
    });
    const float* source = band.data();
    for (int y = 0; y < height; ++y) {
      for (const Planes& tile : tiles) {
        for (int at = y * tile.width; at < (y + 1) * tile.width; ++at, source += format.channels()) {
          for (int colour = 0; colour < format.colours; ++colour)
            error_.add(format, source[colour], tile.channels[colour][at]);
        }
      }
    }
  }

  Job& job_;
  ImageHeader header_;
  int columns_, rows_;
  double tiles_;
  TileLimits limits_;
  FieldBudget budget_;
  ImageError error_;
  long steps_ = 0;
};

}  // namespace

std::vector<Miss> ImageError::misses(const ImageHeader& header, const Options& options) const {
  // The pixels are floats, which cannot hold a bound exactly.
  constexpr double kRounding = 1 + 1e-5;
  std::vector<Miss> found;
  if (const std::optional<double> limit = imagePsnrOf(options);
      limit && !(rmse() <= header.peak * std::pow(10, -*limit / 20)))
    found.push_back(missOf(Limit::Psnr, *limit, psnr(header)));
  if (const std::optional<double> limit = options[kMaxError]; limit && worst > *limit * kRounding)
    found.push_back(missOf(Limit::MaxError, *limit, worst));
  return found;
}

void fitImage(Job& job, const Path& input, ModelOutput& output, const Options& options) {
  const uint64_t sourceBytes = fileSize(input);
  io::ImageReader reader(input);
  ImageHeader header = headerOf(reader);
  for (const std::string& note : reader.notes()) job.monitor().note(note);
  if (!header.tags.colours.isSrgb())
    job.monitor().note("kept " + io::ColourConverter(header.tags.colours, header.format.colours).name());
  if (header.format.isFloat()) surveyLight(input, header, job.monitor());
  ImageFit fit(job, header, options, output.limits());
  job.monitor().throwIfStopped();
  fit.run(reader, output.writer());

  job["kind"] = "image";
  job["steps"] = fit.steps();
  const ImageError& error = fit.error();
  error.report(job, header);
  if (!budgetIsTarget(options)) job.missAll(error.misses(header, options));
  output.finish({"an image",
                 {.psnr = error.worst > 0 ? error.psnr(header) : HUGE_VAL, .worst = error.worst},
                 sourceBytes,
                 job.monitor().stopped()});
}

}  // namespace skewfield
