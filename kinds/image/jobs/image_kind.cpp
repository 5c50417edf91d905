#include "core/view/resampler.hpp"
#include "jobs/kind.hpp"
#include "jobs/render.hpp"
#include "kinds/image/jobs/image_difference.hpp"
#include "kinds/image/jobs/image_view.hpp"
#include "kinds/image/model/image_file.hpp"
#include "kinds/image/model/image_reader.hpp"

namespace skewfield {
namespace {

const Option<std::array<int, 4>> kRegion{"--region", parse::fourIntegers("LEFT,TOP,WIDTH,HEIGHT"),
                                         "The part to bake, in the source's pixels"};
const Option<int> kBakedWidth{"--width", parse::integer("PIXELS", 1, kLargestImageSide), "The width to bake at"};
const Option<int> kBakedHeight{"--height", parse::integer("PIXELS", 1, kLargestImageSide), "The height to bake at"};

ImageFormat shownFormat(const ImageHeader& header) {
  ImageFormat format = header.format;
  format.width = header.picture().width;
  format.height = header.picture().height;
  return format;
}

class ImageModel final : public Model {
 public:
  explicit ImageModel(Container file) : file_(std::move(file)), header_(readImageHeader(file_)) {
    if (!holdsImageField(file_) && file_.size() != 1 + static_cast<size_t>(ImageHeader::tilesIn(format_.width)) *
                                                           ImageHeader::tilesIn(format_.height))
      throw Error("the file is damaged: it has the wrong number of tiles");
  }

  Contents describe(Job& /*job*/) const override { return shownFormat(header_); }

  Result bake(Job& job, const Path& output, const Options& options) const override {
    if (!output.empty() && !io::isWritableImage(output))
      throw UsageError("{}: an image bakes to .png, .exr or .npy", output.string());
    if (options[kResolution] && (options[kBakedWidth] || options[kBakedHeight]))
      throw UsageError("give --resolution, or --width and --height, not both");
    const auto [left, top, width, height] =
        options[kRegion].value_or(std::array{0, 0, picture_.width, picture_.height});
    if (std::min(left, top) < 0 || std::min(width, height) < 1 || width > picture_.width - left ||
        height > picture_.height - top)
      throw UsageError("--region must be a left, top, width and height within the image's {} by {} pixels",
                       picture_.width, picture_.height);
    const double scale = options[kResolution]   ? 1.0 * *options[kResolution] / std::max(width, height)
                         : options[kBakedWidth] ? 1.0 * *options[kBakedWidth] / width
                                                : 1.0 * options[kBakedHeight].value_or(height) / height;
    const Rect region{picture_.left + left, picture_.top + top, width, height};
    const Resampler::Size size{options[kBakedWidth].value_or(scaled(width, scale)),
                               options[kBakedHeight].value_or(scaled(height, scale))};
    const bool exr = extensionOf(output) == ".exr";
    if (header_.low < 0 && extensionOf(output) == ".png")
      job.monitor().note("a PNG holds nothing below zero; bake to .exr to keep such values");
    if (const auto& windows = header_.tags.windows) {
      const Rect data = windows->asStored(windows->data);
      if (exr && region == picture_ && size.width == width && size.height == height)
        return write(job, output, data, {data.width, data.height}, header_.tags);
      if (data.within(picture_) != data)
        job.monitor().note("left out the pixels beyond the display window; a whole .exr at full size keeps them");
    }
    return write(job, output, region, size, {header_.tags.colours});
  }

  Result writePicture(Job& job, const Path& output, const Options& options) const override {
    const auto [width, height] = pictureSize(options);
    const double scale = std::min({1.0, 1.0 * width / picture_.width, 1.0 * height / picture_.height});
    return write(job, output, picture_, {scaled(picture_.width, scale), scaled(picture_.height, scale)},
                 {header_.tags.colours});
  }

  Result compare(Job& job, const Path& /*model*/, const Source& source, const Options& /*options*/) const override {
    io::ImageReader reader = readerOf(source);
    return {.scores = scoreOf(compareImage(job.backend(), job.monitor(), file_, header_, reader, source.path,
                                           surveyImage(source, job.monitor()))
                                  .colours),
            .sourceBytes = source.bytes()};
  }

  Result verify(Job& job, const Source& source, const Options& target) const override {
    io::ImageReader reader = readerOf(source);
    if (reader.channelsLeftOut() > 0)
      job.miss({"channels", fmt::format("it lacks {} channels of its source", reader.channelsLeftOut())});
    const ImageTraits traits = surveyImage(source, job.monitor());
    const ImageDifference difference =
        compareImage(job.backend(), job.monitor(), file_, header_, reader, source.path, traits);
    const TileLimits limits = limitsFor(traits, target);
    job.missAll(missesOfImage(difference.colours, limits));
    if (!difference.samePixels) job.miss({"channels", "it does not cover the same pixels as its source"});
    if (const std::optional<Miss> miss = missOfAlpha(file_, difference, traits, limits)) job.miss(*miss);
    return {.scores = scoreOf(difference.colours)};
  }

  void decodeAll(Job& job) const override {
    ImageView(file_, header_, 1, job.backend())
        .forBands({0, 0, format_.width, format_.height}, {format_.width, format_.height}, job.monitor(), "decoding",
                  [](std::span<float>) {});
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

  /// The pixels themselves are turned, since few programs heed the orientation of a PNG or an EXR.
  Result write(Job& job, const Path& output, const Rect& region, Resampler::Size size, const ImageTags& tags) const {
    ImageFormat written = format_;
    written.width = size.width;
    written.height = size.height;
    const ImageView view(file_, header_, header_.orientation, job.backend());
    const Resampler::Size read = view.sizeToRead(region, size);
    // Colour must be weighted by alpha while it is blended, or what lies under clear pixels would bleed out.
    const bool weigh =
        format_.alpha && !format_.premultiplied && (size.width != read.width || size.height != read.height);
    written.premultiplied = written.premultiplied || weigh;
    io::ImageWriter writer(output, written, tags);
    const size_t channels = format_.channels(), rowNumbers = channels * read.width;
    Resampler resampler(read, size, format_.channels(), [&](std::span<const float> row) { writer.write(row); });
    view.forBands(region, read, job.monitor(), "baking", [&](std::span<float> pixels) {
      for (size_t at = 0; at < pixels.size() && weigh; at += channels) {
        for (size_t colour = 0; colour + 1 < channels; ++colour) pixels[at + colour] *= pixels[at + channels - 1];
      }
      for (size_t at = 0; at < pixels.size(); at += rowNumbers) resampler.add(pixels.subspan(at, rowNumbers));
    });
    return {.written = Written{output, fmt::format("{} by {} pixels", size.width, size.height)},
            .array = writer.takeArray()};
  }

  Container file_;
  ImageHeader header_;
  const ImageFormat& format_ = header_.format;
  Rect picture_ = header_.picture();
};

std::unique_ptr<Model> openImage(const Container& file, const Selection& /*selection*/) {
  return std::make_unique<ImageModel>(file);
}

Result describeImageFile(Job& job, const Path& path, const Options& /*options*/) {
  const io::ImageReader reader(path);
  for (const std::string& note : reader.notes()) job.monitor().note(note);
  return {shownFormat(headerOf(reader))};
}

}  // namespace

ImageHeader headerOf(const io::ImageReader& reader) {
  return {.format = reader.format(), .orientation = reader.turn().orientation, .tags = reader.tags()};
}

const Kind& imageKind() {
  static const Kind kind{.reader = imageReader(),
                         .sourceName = "an image",
                         .modelName = "an image",
                         .inputs = ".png, .jpg, .exr, .tif",
                         .options = {{Command::Fit, {&kPsnr, &kMaxError, &kStorage, &kBasis}},
                                     {Command::Bake, {&kBakedWidth, &kBakedHeight, &kRegion}}},
                         .recognises = io::isReadableImage,
                         .takesArrays = holds<io::Pixels>,
                         .describeInput = describeImageFile,
                         .fit = fitImage,
                         .open = openImage};
  return kind;
}

}  // namespace skewfield
