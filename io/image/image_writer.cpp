#include "io/image/colour_converter.hpp"
#include "io/image/formats/encoder.hpp"
#include "io/image/image_file.hpp"
#include "io/text/npy_header.hpp"

namespace skewfield::io {
namespace {

bool holdsAnArray(const Path& path) { return path.empty() || extensionOf(path) == ".npy"; }

/// Indexed [row, column, channel], with no third axis for plain grey. Half floats become floats.
Array emptyArrayFor(const ImageFormat& format) {
  Array array{format.isFloat() ? Depth::Float : format.depth,
              {static_cast<size_t>(format.height), static_cast<size_t>(format.width)}};
  if (format.channels() > 1) array.shape.push_back(format.channels());
  return array;
}

ImageFormat storedFormat(ImageFormat format, const Path& path) {
  const bool floats = holdsAnArray(path) ? format.isFloat() : extensionOf(path) != ".png";
  format.premultiplied = floats && format.alpha;
  if (floats != format.isFloat())
    format.depth = !floats ? Depth::Short : format.depth == Depth::Byte ? Depth::Half : Depth::Float;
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
bool keepsColours(const ColourSpace& space, const ImageFormat& from, const ImageFormat& to) {
  if (space.isSrgb()) return true;
  return space.chromaticities ? to.isFloat() : !from.isFloat() && !to.isFloat();
}

}  // namespace

struct ImageWriter::State {
  State(const Path& destination, const ImageFormat& given, ImageTags tags)
      : path(destination), from(given), to(storedFormat(given, destination)) {
    if (!keepsColours(tags.colours, from, to)) colours.emplace(std::exchange(tags.colours, {}), from.colours);
    if (path.empty()) return;
    AtomicFile& made = file.emplace(path);
    if (holdsAnArray(path)) {
      made.write(npyHeader(array.shape, to.isFloat() ? "f4" : to.depth == Depth::Byte ? "u1" : "u2"));
    } else {
      encoder = aboutFile(path, [&] { return (to.isFloat() ? encodeExr : encodePng)(made, to, tags); });
    }
  }

  void write(std::span<const float> given) {
    row.assign(given.begin(), given.end());
    convert(row, from, to, colours);
    if (encoder) {
      encoder->writeRow(row);
    } else {
      array.bytes += to.isFloat() ? std::string(reinterpret_cast<const char*>(row.data()), std::span(row).size_bytes())
                                  : wholeNumbersOf(row, to);
    }
    if (!file) return;
    file->write(std::exchange(array.bytes, {}));
    if (++rows < to.height) return;
    if (encoder) encoder->finish();
    file->commit();
  }

  Path path;
  std::optional<AtomicFile> file;
  ImageFormat from, to;
  Array array = emptyArrayFor(to);
  Encoder encoder;
  std::optional<ColourConverter> colours;
  std::vector<float> row;
  int rows = 0;
};

ImageWriter::ImageWriter(const Path& path, const ImageFormat& rows, const ImageTags& tags)
    : state_(std::make_unique<State>(path, rows, tags)) {}

ImageWriter::~ImageWriter() = default;

void ImageWriter::write(std::span<const float> row) {
  aboutFile(state_->path, [&] { state_->write(row); });
}

Array ImageWriter::takeArray() { return std::move(state_->array); }

Array writePicture(const Path& path, const Picture& picture) {
  const ImageFormat given{picture.width, picture.height, 3, true, true, Depth::Half};
  const ImageFormat stored = extensionOf(path) != ".exr" ? ImageFormat{picture.width, picture.height, 3, true} : given;
  ImageWriter writer(path, stored);
  for (size_t first = 0; first < picture.pixels.size(); first += picture.width) {
    const auto* numbers = reinterpret_cast<const float*>(&picture.pixels[first]);
    std::vector<float> row(numbers, numbers + given.rowNumbers());
    convert(row, given, stored);
    writer.write(row);
  }
  return writer.takeArray();
}

}  // namespace skewfield::io
