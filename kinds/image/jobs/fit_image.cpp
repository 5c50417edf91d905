// Fits an image a band of tiles at a time, so that memory does not grow with its height.
#include "core/base/parallel.hpp"
#include "io/image/colour_converter.hpp"
#include "kinds/common/jobs/field_report.hpp"
#include "kinds/image/fit/fit_tile.hpp"
#include "kinds/image/jobs/image_jobs.hpp"
#include "kinds/image/model/image_file.hpp"
#include "kinds/image/model/tile_codec.hpp"

namespace skewfield {
namespace {

constexpr double kImagePsnrWhenSizeAlone = 70;

/// The container's share of the file, and of each chunk.
constexpr size_t kFileBytes = 62, kChunkBytes = 28;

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

class ImageFit {
 public:
  ImageFit(Job& job, const ImageHeader& header, const Options& options)
      : job_(job),
        header_(header),
        columns_(ImageHeader::tilesIn(header.format.width)),
        rows_(ImageHeader::tilesIn(header.format.height)),
        tiles_(static_cast<double>(columns_) * rows_) {
    const bool sizeAlone = options[kMaxSize] && !options[kPsnr] && !options[kQuality] && !options[kMaxError];
    if (options[kPsnr] || options[kQuality] || !options[kMaxError])
      limits_.rmse =
          header.peak *
          std::pow(10,
                   -(sizeAlone ? kImagePsnrWhenSizeAlone : options[kPsnr].value_or(decibelsOfQuality(options))) / 20);
    limits_.worst = options[kMaxError].value_or(limits_.worst);
    if (header.format.isFloat() && limits_.worst < 2e-6 * (header.high - header.low))
      throw Error("an image of floats cannot be kept exactly; for this one, --max-error must be at least {:.2g}",
                  2.1e-6 * (header.high - header.low));
    const auto fixedBytes = static_cast<double>(kFileBytes + encodeImageHeader(header).size());
    if (options[kMaxSize])
      limits_.maxBytes = static_cast<size_t>(
          std::max(1.0, (static_cast<double>(*options[kMaxSize]) - fixedBytes) / tiles_ - kChunkBytes));
    const Goal goal = limitsOf(job, options);
    budget_ = {latticeOf(options), seedOf(options), goal.seconds, goal.steps};
  }

  const TileLimits& limits() const { return limits_; }
  const ImageError& error() const { return error_; }
  long steps() const { return steps_; }

  void run(io::ImageReader& reader, const Path& output) {
    ContainerWriter writer(output, 1 + static_cast<size_t>(tiles_), kTileChunk.version);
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

void fitImage(Job& job, const Path& input, const Path& output, const Options& options) {
  io::ImageReader reader(input);
  ImageHeader header = headerOf(reader);
  for (const std::string& note : reader.notes()) job.monitor().note(note);
  if (!header.tags.colours.isSrgb())
    job.monitor().note("kept " + io::ColourConverter(header.tags.colours, header.format.colours).name());
  if (header.format.isFloat()) surveyLight(input, header, job.monitor());
  ImageFit fit(job, header, options);
  job.monitor().throwIfStopped();
  fit.run(reader, output);

  job["kind"] = "image";
  job["steps"] = fit.steps();
  job.wrote(output, "an image");
  job.compareSizes(output, input);
  fit.error().report(job, header);
  const bool sizeAlone = options[kMaxSize] && !options[kPsnr] && !options[kQuality];
  const bool met =
      (sizeAlone || fit.error().rmse() <= fit.limits().rmse) && fit.error().worst <= fit.limits().worst * (1 + 1e-5);
  reportOutcome(job, limitsOf(job, options), fileSize(output), job.monitor().stopped(), met ? "" : "the error given");
}

}  // namespace skewfield
