#include "core/base/parallel.hpp"
#include "core/view/resampler.hpp"
#include "io/image/image_file.hpp"
#include "kinds/common/jobs/kind.hpp"
#include "kinds/common/jobs/render.hpp"
#include "kinds/image/jobs/image_jobs.hpp"
#include "kinds/image/model/image_file.hpp"
#include "kinds/image/model/image_reader.hpp"

namespace skewfield {
namespace {

const Option<std::array<int, 4>> kRegion{"--region", parse::fourIntegers("LEFT,TOP,WIDTH,HEIGHT"),
                                         "The part to bake, in the source's pixels"};
const Option<int> kBakedWidth{"--width", parse::integer("PIXELS", 1, kLargestImageSide), "The width to bake at"};
const Option<int> kBakedHeight{"--height", parse::integer("PIXELS", 1, kLargestImageSide), "The height to bake at"};

void describeImage(Job& job, const ImageFormat& format) {
  constexpr const char* kDepths[] = {"8-bit", "16-bit", "half", "float"};
  job["kind"] = "image";
  job["width"] = format.width;
  job["height"] = format.height;
  job["channels"] = format.channels();
  job["depth"] = kDepths[static_cast<int>(format.depth)];
  job.say("  kind    image of {} by {} pixels, {} {}{}", format.width, format.height,
          kDepths[static_cast<int>(format.depth)], format.colours == 1 ? "grey" : "colour",
          format.alpha ? " with alpha" : "");
}

struct Region {
  int left, top, width, height;
};

class ImageModel final : public Model {
 public:
  explicit ImageModel(Container file) : file_(std::move(file)), header_(decodeImageHeader(file_.read(0, kImageChunk))) {
    if (file_.size() != 1 + static_cast<size_t>(columns_) * rows_)
      throw Error("the file is damaged: it has the wrong number of tiles");
  }

  void describe(Job& job) const override { describeImage(job, format_); }

  void bake(Job& job, const Path& output, const Options& options) const override {
    if (!io::isWritableImage(output)) throw UsageError("{}: an image bakes to .png or .exr", output.string());
    if (options[kResolution] && (options[kBakedWidth] || options[kBakedHeight]))
      throw UsageError("give --resolution, or --width and --height, not both");
    const auto [left, top, width, height] = options[kRegion].value_or(std::array{0, 0, format_.width, format_.height});
    if (std::min(left, top) < 0 || std::min(width, height) < 1 || width > format_.width - left ||
        height > format_.height - top)
      throw UsageError("--region must be a left, top, width and height within the image's {} by {} pixels",
                       format_.width, format_.height);
    const double scale = options[kResolution]   ? 1.0 * *options[kResolution] / std::max(width, height)
                         : options[kBakedWidth] ? 1.0 * *options[kBakedWidth] / width
                                                : 1.0 * options[kBakedHeight].value_or(height) / height;
    write(job, output, {left, top, width, height},
          {options[kBakedWidth].value_or(scaled(width, scale)), options[kBakedHeight].value_or(scaled(height, scale))});
  }

  void writePicture(Job& job, const Path& output, const Options& options) const override {
    const auto [width, height] = pictureSize(options);
    const double scale = std::min({1.0, 1.0 * width / format_.width, 1.0 * height / format_.height});
    write(job, output, {0, 0, format_.width, format_.height},
          {scaled(format_.width, scale), scaled(format_.height, scale)});
  }

  void compare(Job& job, const Path& source, const Options& /*options*/) const override {
    io::ImageReader reader(source);
    const ImageFormat& theirs = reader.format();
    if (theirs.width != format_.width || theirs.height != format_.height || theirs.colours != format_.colours ||
        theirs.isFloat() != format_.isFloat())
      throw FileError(source, "it is not of the model's size and kind, so the two cannot be compared");
    const Backend& backend = job.backend();
    ImageError total;
    for (int row = 0; row < rows_; ++row) {
      job.monitor().progress("scoring", 1.0 * row / rows_);
      job.monitor().throwIfStopped();
      const std::vector<float> band = reader.read(ImageHeader::tileLength(format_.height, row));
      std::vector<ImageError> errors(columns_);
      parallelFor(columns_, [&](size_t column) {
        errors[column].add(header_, cutTile(theirs, band, static_cast<int>(column)),
                           tileAt(row, static_cast<int>(column), backend));
      });
      for (const ImageError& error : errors) total += error;
    }
    job["kind"] = "image";
    total.report(job, header_);
  }

  Picture render(Job& /*job*/, const Camera& /*camera*/) const override { refuseViews(); }
  Camera frame(Job& /*job*/, const Viewpoint& /*viewpoint*/, int /*width*/, int /*height*/) const override {
    refuseViews();
  }

 private:
  [[noreturn]] static void refuseViews() { throw UsageError("an image is flat, and has no views from other cameras"); }
  static int scaled(int pixels, double scale) {
    return static_cast<int>(std::clamp<double>(std::round(pixels * scale), 1, kLargestImageSide));
  }

  Planes tileAt(int row, int column, const Backend& backend) const {
    const int width = ImageHeader::tileLength(format_.width, column),
              height = ImageHeader::tileLength(format_.height, row);
    return readTile(file_, 1 + row * columns_ + column, header_, width, height, backend);
  }

  /// The region's columns of one row of tiles. Tiles outside it are not decoded.
  std::vector<float> bandOf(int row, const Region& region, const Backend& backend) const {
    const size_t channels = format_.channels();
    std::vector<float> band(channels * region.width * ImageHeader::tileLength(format_.height, row));
    parallelFor(columns_, [&](size_t index) {
      const auto column = static_cast<int>(index);
      const int start = ImageHeader::tileStart(format_.width, column), first = std::max(start, region.left);
      const int end = std::min(ImageHeader::tileStart(format_.width, column + 1), region.left + region.width);
      if (first >= end) return;
      const Planes tile = tileAt(row, column, backend);
      for (size_t y = 0; y < static_cast<size_t>(tile.height); ++y) {
        for (size_t channel = 0; channel < channels; ++channel) {
          for (int x = first; x < end; ++x)
            band[(y * region.width + x - region.left) * channels + channel] =
                tile.channels[channel][y * tile.width + x - start];
        }
      }
    });
    return band;
  }

  void write(Job& job, const Path& output, const Region& region, Resampler::Size size) const {
    ImageFormat written = format_;
    written.width = size.width;
    written.height = size.height;
    // Colour must be weighted by alpha while it is blended, or what lies under clear pixels would bleed out.
    const bool weigh =
        format_.alpha && !format_.premultiplied && (size.width != region.width || size.height != region.height);
    written.premultiplied = written.premultiplied || weigh;
    io::ImageWriter writer(output, written, header_.orientation);
    const size_t channels = format_.channels(), rowNumbers = channels * region.width;
    Resampler resampler({region.width, region.height}, size, format_.channels(),
                        [&](std::span<const float> row) { writer.write(row); });
    for (int row = 0; row < rows_; ++row) {
      const int start = ImageHeader::tileStart(format_.height, row), first = std::max(start, region.top);
      const int end = std::min(ImageHeader::tileStart(format_.height, row + 1), region.top + region.height);
      if (first >= end) continue;
      job.monitor().progress("baking", 1.0 * (first - region.top) / region.height);
      job.monitor().throwIfStopped();
      std::vector<float> band = bandOf(row, region, job.backend());
      for (size_t at = 0; at < band.size() && weigh; at += channels) {
        for (size_t colour = 0; colour + 1 < channels; ++colour) band[at + colour] *= band[at + channels - 1];
      }
      for (int y = first; y < end; ++y) resampler.add(std::span(band).subspan((y - start) * rowNumbers, rowNumbers));
    }
    job.wrote(output, fmt::format("{} by {} pixels", size.width, size.height));
  }

  Container file_;
  ImageHeader header_;
  const ImageFormat& format_ = header_.format;
  int columns_ = ImageHeader::tilesIn(format_.width), rows_ = ImageHeader::tilesIn(format_.height);
};

std::unique_ptr<Model> openImage(const Container& file, const Selection& /*selection*/) {
  return std::make_unique<ImageModel>(file);
}

void describeImageFile(Job& job, const Path& path, const Options& /*options*/) {
  describeImage(job, io::ImageReader(path).format());
}

}  // namespace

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

void ImageError::add(const ImageHeader& header, const Planes& source, const Planes& result) {
  for (int colour = 0; colour < header.format.colours; ++colour) {
    for (size_t at = 0; at < source.pixels(); ++at) {
      const double miss = std::abs(source.channels[colour][at] - result.channels[colour][at]);
      *this += {miss * miss, miss, 1};
    }
  }
}

ImageError& ImageError::operator+=(const ImageError& other) {
  return *this = {squares + other.squares, std::max(worst, other.worst), values + other.values};
}

void ImageError::report(Job& job, const ImageHeader& header) const {
  const double psnr = 20 * std::log10(header.peak / rmse());
  job["psnr"] = psnr;
  job["peak"] = header.peak;
  job["max_error"] = worst;
  job.say("  error   {}",
          worst < 1e-7 * header.peak
              ? "none"
              : fmt::format("{:.2f} dB against a peak of {:.3g}, worst error {:.3g}", psnr, header.peak, worst));
}

const Kind& imageKind() {
  static const Kind kind{
      .reader = imageReader(),
      .sourceName = "an image",
      .modelName = "an image",
      .inputs = ".png, .jpg, .exr, .tif",
      .options = {{Command::Fit, {&kPsnr, &kMaxError}}, {Command::Bake, {&kBakedWidth, &kBakedHeight, &kRegion}}},
      .recognises = io::isReadableImage,
      .describeInput = describeImageFile,
      .fit = fitImage,
      .open = openImage};
  return kind;
}

}  // namespace skewfield
