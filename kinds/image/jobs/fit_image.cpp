// Fits an image a band of tiles at a time, so that memory does not grow with its height.
#include "core/base/parallel.hpp"
#include "io/image/colour_converter.hpp"
#include "kinds/image/fit/fit_tile.hpp"
#include "kinds/image/jobs/image_jobs.hpp"
#include "kinds/image/model/image_file.hpp"
#include "kinds/image/model/tile_codec.hpp"

namespace skewfield {
namespace {

/// The container's share of the file, with a little to spare.
constexpr size_t kFileBytes = 62;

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
  ImageFit(Job& job, const ImageHeader& header, const ImageTraits& traits, const Options& options,
           const FitSettings& settings)
      : job_(job),
        header_(header),
        traits_(traits),
        columns_(ImageHeader::tilesIn(header.format.width)),
        rows_(ImageHeader::tilesIn(header.format.height)),
        tiles_(static_cast<double>(columns_) * rows_),
        limits_(aimsFor(traits, options)),
        meter_(traits, header.format.width, header.format.height),
        settings_(settings) {
    if (header.format.isFloat() && !traits.wholeFloats && !(traits.labels && limits_.worst == 0) &&
        limits_.worst < 2e-6 * (header.high - header.low))
      throw Error("an image of floats cannot be kept exactly; for this one, --max-error must be at least {:.2g}",
                  2.1e-6 * (header.high - header.low));
    const auto fixedBytes = static_cast<double>(kFileBytes + encodeImageHeader(header).size());
    if (settings.budget.maxBytes > 0)
      limits_.maxBytes = static_cast<size_t>(
          std::max(1.0, (static_cast<double>(settings.budget.maxBytes) - fixedBytes) / tiles_ - kChunkHeaderBytes));
  }

  ImageError error() const { return meter_.error(); }
  long steps() const { return steps_; }

  void run(io::ImageReader& reader, ModelOutput& output) {
    output.add(chunkFor(header_).with(encodeImageHeader(header_)));
    const Tuner tuner{settings_, job_.trainingBackend(), job_.monitor(), steps_};
    for (int row = 0; row < rows_; ++row) {
      const std::vector<float> band = reader.read(ImageHeader::tileLength(header_.format.height, row));
      std::vector<FittedTile> tiles;
      for (int column = 0; column < columns_; ++column) {
        const int index = row * columns_ + column;
        job_.monitor().progress("training", index / tiles_);
        tiles.push_back(fitTile(header_, traits_, cutTile(header_.format, band, column), limits_,
                                tuner.part(index / tiles_, (index + 1) / tiles_)));
      }
      score(band, tiles);
      for (const auto& [payload, partlyExact] : tiles)
        output.add((partlyExact ? kPartlyExactTileChunk : kTileChunk).with(payload));
    }
    job_.monitor().progress("training", 1);
  }

 private:
  void score(std::span<const float> band, const std::vector<FittedTile>& fitted) {
    const ImageFormat& format = header_.format;
    const auto height = static_cast<int>(band.size() / format.rowNumbers());
    std::vector<Planes> tiles(columns_);
    parallelFor(columns_, [&](size_t column) {
      tiles[column] = (fitted[column].partlyExact ? decodePartlyExactTile : decodeTile)(
          fitted[column].payload, header_, ImageHeader::tileLength(format.width, static_cast<int>(column)), height);
    });
    std::vector<float> row(format.width);
    for (size_t y = 0; y < static_cast<size_t>(height); ++y) {
      for (int colour = 0; colour < format.colours; ++colour) {
        auto next = row.begin();
        for (const Planes& tile : tiles) next = std::copy_n(&tile.channels[colour][y * tile.width], tile.width, next);
        meter_.add(&band[y * format.rowNumbers() + colour], format.channels(), row.data(), 1);
      }
    }
  }

  Job& job_;
  ImageHeader header_;
  const ImageTraits& traits_;
  int columns_, rows_;
  double tiles_;
  TileLimits limits_;
  ImageMeter meter_;
  FitSettings settings_;
  long steps_ = 0;
};

}  // namespace

Result fitImage(Job& job, const Source& source, ModelOutput& output, const Options& options) {
  const bool field = asksForAField(options);
  if (options[kBasis] == Basis::Smooth) throw UsageError("an image's field has only the linear basis");
  io::ImageReader reader = readerOf(source);
  ImageHeader header = headerOf(reader);
  for (const std::string& note : reader.notes()) job.monitor().note(note);
  if (!header.tags.colours.isSrgb())
    job.monitor().note("kept " + io::ColourConverter(header.tags.colours, header.format.colours).name());
  const ImageTraits traits = surveyImage(source, job.monitor());
  header.peak = static_cast<float>(traits.peak());
  if (header.format.isFloat())
    std::tie(header.low, header.high) = std::pair<float, float>(traits.ordinary().low, traits.ordinary().high);
  if (field) return fitImageField(job, source, reader, header, traits, output, options);
  ImageFit fit(job, header, traits, options, output.settings());
  job.monitor().throwIfStopped();
  fit.run(reader, output);
  return finishImage(job, source, fit.error(), traits, {fit.steps(), job.monitor().stopped()}, output, options);
}

}  // namespace skewfield
