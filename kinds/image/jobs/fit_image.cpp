// Fits an image a band of tiles at a time, so that memory does not grow with its height.
#include "core/base/parallel.hpp"
#include "io/image/image_file.hpp"
#include "kinds/common/jobs/field_report.hpp"
#include "kinds/image/fit/fit_tile.hpp"
#include "kinds/image/jobs/image_jobs.hpp"
#include "kinds/image/model/image_file.hpp"
#include "kinds/image/model/tile_codec.hpp"

namespace skewfield {
namespace {

constexpr double kImagePsnrWhenSizeAlone = 70;

/// The file's header, and each chunk's.
constexpr size_t kFileBytes = 80, kChunkBytes = 28;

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
    if (options[kMaxSize])
      limits_.maxBytes = static_cast<size_t>(
          std::max(1.0, (static_cast<double>(*options[kMaxSize]) - kFileBytes) / tiles_ - kChunkBytes));
    const Goal goal = limitsOf(job, options);
    budget_ = {latticeOf(options), seedOf(options), goal.seconds, goal.steps};
  }

  const TileLimits& limits() const { return limits_; }
  const ImageError& error() const { return error_; }
  long steps() const { return steps_; }

  void run(io::ImageReader& reader, const Path& output) {
    ContainerWriter writer(output, 1 + static_cast<size_t>(tiles_), kTileChunk.version);
    writer.add(kImageChunk.with(encodeImageHeader(header_)));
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
      std::vector<ImageError> errors(columns_);
      parallelFor(columns_, [&](size_t column) {
        const Planes tile = cutTile(header_.format, band, static_cast<int>(column));
        errors[column].add(header_, tile, decodeTile(payloads[column], header_, tile.width, tile.height));
      });
      for (const std::string& payload : payloads) writer.add(kTileChunk.with(payload));
      for (const ImageError& error : errors) error_ += error;
    }
    job_.monitor().progress("training", 1);
  }

 private:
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
  ImageHeader header{reader.format(), reader.orientation()};
  if (reader.channelsLeftOut() > 0)
    job.monitor().note(fmt::format("left out {} channels that are neither colour nor alpha", reader.channelsLeftOut()));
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
  reportOutcome(job, limitsOf(job, options), std::filesystem::file_size(output), job.monitor().stopped(),
                met ? "" : "the error given");
}

}  // namespace skewfield
