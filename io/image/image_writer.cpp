#include <OpenImageIO/filesystem.h>
#include <OpenImageIO/imageio.h>

#include "io/image/colour_converter.hpp"
#include "io/image/image_file.hpp"

namespace skewfield::io {

/// The library does not report every failed write, so its output passes through here.
class CheckedOutput final : public OIIO::Filesystem::IOFile {
 public:
  explicit CheckedOutput(const Path& path) : IOFile(path.string(), Mode::Write) {}

  size_t write(const void* bytes, size_t count) override {
    if (IOFile::write(bytes, count) != count) failed_ = true;
    return count;
  }
  bool finish() { return std::fflush(handle()) == 0 && std::ferror(handle()) == 0 && !failed_; }

 private:
  bool failed_ = false;
};

namespace {

ImageFormat storedFormat(ImageFormat format, bool png) {
  format.premultiplied = !png && format.alpha;
  if (png == format.isFloat())
    format.depth = png ? Depth::Short : format.depth == Depth::Byte ? Depth::Half : Depth::Float;
  return format;
}

void convert(std::span<float> row, const ImageFormat& from, const ImageFormat& to,
             const std::optional<ColourConverter>& colours = {}) {
  if (from.isFloat() == to.isFloat() && from.premultiplied == to.premultiplied && !colours) return;
  const auto change = [&](auto changed) {
    for (size_t at = 0; at < row.size(); at += from.channels()) {
      for (float& value : row.subspan(at, from.colours))
        value = changed(value, from.alpha ? row[at + from.colours] : 1);
    }
  };
  if (from.premultiplied) change([](float value, float alpha) { return alpha > 0 ? value / alpha : 0; });
  if (colours) colours->apply(row.data(), row.size() / from.channels(), from.channels());
  if ((from.isFloat() || colours) != to.isFloat())
    change([&](float value, float /*alpha*/) { return to.isFloat() ? fromSrgb(value) : toSrgb(value); });
  if (to.premultiplied) change([](float value, float alpha) { return value * alpha; });
}

/// False if the format has no way to name the space.
bool nameColours(OIIO::ImageSpec& spec, const ColourSpace& space, const ImageFormat& from, const ImageFormat& to) {
  const bool asProfile = !space.profile.empty() && !from.isFloat() && !to.isFloat();
  if (asProfile) {
    spec.attribute("ICCProfile", {OIIO::TypeDesc::UINT8, static_cast<int>(space.profile.size())}, space.profile.data());
  } else if (!to.isFloat()) {
    spec.attribute("oiio:ColorSpace", "sRGB");
  } else if (space.chromaticities) {
    spec.attribute("chromaticities", {OIIO::TypeDesc::FLOAT, 8}, space.chromaticities->data());
    return true;
  }
  return asProfile || space.isSrgb();
}

}  // namespace

struct ImageWriter::State {
  State(const Path& destination, const ImageFormat& given, const ImageFormat& stored, const ImageTags& tags)
      : path(destination), file(destination), stream(file.temporaryPath()), from(given), to(stored) {
    constexpr OIIO::TypeDesc::BASETYPE kTypes[] = {OIIO::TypeDesc::UINT8, OIIO::TypeDesc::UINT16, OIIO::TypeDesc::HALF,
                                                   OIIO::TypeDesc::FLOAT};
    OIIO::ImageSpec spec(to.width, to.height, to.channels(), kTypes[static_cast<int>(to.depth)]);
    if (to.colours == 1) spec.channelnames[0] = "Y";
    if (to.alpha) spec.channelnames[spec.alpha_channel = to.colours] = "A";
    if (!to.isFloat()) spec.attribute("oiio:UnassociatedAlpha", 1);
    if (!nameColours(spec, tags.colours, from, to)) colours.emplace(tags.colours, from.colours);
    if (tags.windows) {
      const auto& [display, data] = *tags.windows;
      spec.set_roi({data.left, data.right(), data.top, data.bottom()});
      spec.set_roi_full({display.left, display.right(), display.top, display.bottom()});
    }
    output = OIIO::ImageOutput::create(to.isFloat() ? "exr" : "png", &stream);
    require(output && stream.opened() && output->open(path.string(), spec));
  }

  void require(bool done) const {
    if (!done) throw FileError(path, output ? output->geterror() : OIIO::geterror());
  }

  void write(std::span<const float> given) {
    row.assign(given.begin(), given.end());
    convert(row, from, to, colours);
    require(output->write_scanline(output->spec().y + rows++, 0, OIIO::TypeDesc::FLOAT, row.data()));
    if (rows < to.height) return;
    require(output->close());
    if (!stream.finish()) throw FileError(path, "it cannot be written: the disk is full, or the file too large");
    file.commit();
  }

  Path path;
  AtomicFile file;
  CheckedOutput stream;
  ImageFormat from, to;
  std::unique_ptr<OIIO::ImageOutput> output;
  std::optional<ColourConverter> colours;
  std::vector<float> row;
  int rows = 0;
};

ImageWriter::ImageWriter(const Path& path, const ImageFormat& rows, const ImageTags& tags)
    : state_(std::make_unique<State>(path, rows, storedFormat(rows, extensionOf(path) == ".png"), tags)) {}

ImageWriter::~ImageWriter() = default;

void ImageWriter::write(std::span<const float> row) { state_->write(row); }

void writePicture(const Path& path, const Picture& picture) {
  const ImageFormat given{picture.width, picture.height, 3, true, true, Depth::Half};
  const ImageFormat stored = extensionOf(path) == ".png" ? ImageFormat{picture.width, picture.height, 3, true} : given;
  ImageWriter writer(path, stored);
  for (size_t first = 0; first < picture.pixels.size(); first += picture.width) {
    const auto* numbers = reinterpret_cast<const float*>(&picture.pixels[first]);
    std::vector<float> row(numbers, numbers + given.rowNumbers());
    convert(row, given, stored);
    writer.write(row);
  }
}

}  // namespace skewfield::io
