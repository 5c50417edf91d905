#include <OpenImageIO/imageio.h>

#include <fstream>

#include "io/image/colour_converter.hpp"
#include "io/image/image_file.hpp"
#include "io/image/layers.hpp"
#include "io/image/side_data.hpp"

namespace skewfield::io {
namespace {

/// Signed whole numbers are measurements, not sRGB, and only floats can hold those below zero.
Depth depthOf(OIIO::TypeDesc type) {
  if (type.is_floating_point() || type.is_signed()) return type == OIIO::TypeDesc::HALF ? Depth::Half : Depth::Float;
  return type.size() == 1 ? Depth::Byte : Depth::Short;
}

ColourSpace colourSpaceOf(const OIIO::ImageSpec& spec) {
  if (const auto* profile = spec.find_attribute("ICCProfile"))
    return {{static_cast<const char*>(profile->data()), static_cast<size_t>(profile->datasize())}};
  std::array<float, 8> chromaticities{};
  const auto* given = spec.find_attribute("chromaticities");
  if (given == nullptr || given->datasize() != sizeof chromaticities) return {};
  std::memcpy(chromaticities.data(), given->data(), sizeof chromaticities);
  return {.chromaticities = chromaticities};
}

}  // namespace

struct ImageReader::State {
  /// Appends whole rows of tiles, or `rows` scan lines, of the part that has data.
  void fetch(int rows) {
    const OIIO::ImageSpec& spec = input->spec();
    if (spec.tile_height > 0) rows = (rows + spec.tile_height - 1) / spec.tile_height * spec.tile_height;
    rows = std::min(rows, spec.height - fetched);
    const size_t before = waiting.size();
    const int first = spec.y + fetched;
    waiting.resize(before + static_cast<size_t>(rows) * spec.width * channels);
    if (!webp.empty()) return fetchWebp(rows, spec);
    const bool read = spec.tile_height > 0
                          ? input->read_tiles(part, 0, spec.x, spec.x + spec.width, first, first + rows, 0, 1, 0,
                                              channels, OIIO::TypeDesc::FLOAT, &waiting[before])
                          : input->read_scanlines(part, 0, first, first + rows, 0, 0, channels, OIIO::TypeDesc::FLOAT,
                                                  &waiting[before]);
    // The JPEG reader makes up what a cut file lacks, and only leaves a message.
    if (!read || input->has_error())
      throw FileError(path, fmt::format("it is damaged or cut short: {}", input->geterror()));
    fetched += rows;
  }

  void fetchWebp(int rows, const OIIO::ImageSpec& spec) {
    const size_t width = spec.width;
    if (fetched == 0) webp = aboutFile(path, [&] { return webpPixels(webp); });
    if (webp.size() != 4 * width * spec.height) throw FileError(path, "it is damaged: its sizes disagree");
    for (size_t at = 0; at < waiting.size(); ++at)
      waiting[at] =
          static_cast<float>(static_cast<uint8_t>(webp[4 * (fetched * width + at / channels) + at % channels])) / 255;
    fetched += rows;
  }

  /// The next row of the part that has data.
  const float* nextRow() {
    constexpr int kRowsAtOnce = 32;
    if (taken == waiting.size()) {
      waiting.clear();
      taken = 0;
      fetch(kRowsAtOnce);
    }
    ++dataRows;
    return &waiting[std::exchange(taken, taken + static_cast<size_t>(input->spec().width) * channels)];
  }

  Path path;
  std::unique_ptr<OIIO::ImageInput> input;
  std::string webp;  ///< the file, and from the first row on its pixels
  std::vector<int> used;
  int part = 0;
  int channels = 0;       ///< that are fetched
  int left = 0, top = 0;  ///< of the data in the picture; an EXR may leave out its empty margins
  std::vector<float> waiting;
  size_t taken = 0;
  int fetched = 0, dataRows = 0, row = 0;
};

bool isReadableImage(const Path& path) {
  constexpr std::string_view kExtensions[] = {".png",  ".jpg",  ".jpeg", ".exr", ".tif",
                                              ".tiff", ".webp", ".bmp",  ".tga", ".hdr"};
  return std::ranges::count(kExtensions, extensionOf(path)) > 0;
}

ImageReader::ImageReader(const Path& path) : state_(std::make_unique<State>()) {
  requireContent(path);
  OIIO::ImageSpec wishes;
  wishes.attribute("oiio:UnassociatedAlpha", 1);
  state_->path = path;
  state_->input = OIIO::ImageInput::open(path.string(), &wishes);
  if (!state_->input) throw FileError(path, fmt::format("it is not an image that can be read: {}", OIIO::geterror()));
  const Layer layer = chooseLayer(*state_->input);
  const OIIO::ImageSpec& spec = state_->input->spec();
  const std::string_view kind = state_->input->format_name();
  if (spec.deep || spec.depth > 1 || layer.colours.empty())
    throw FileError(path, "it is a deep or a 3D image, not a flat one");
  format_ = {spec.width,       spec.height, static_cast<int>(layer.colours.size()),
             layer.alpha >= 0, false,       depthOf(spec.format)};
  if (kind == "openexr") findWindows();
  if (std::min(spec.width, spec.height) < 1 || std::max(format_.width, format_.height) > kLargestImageSide)
    throw FileError(path, fmt::format("it is {} by {} pixels; each side must be 1 to {}", format_.width, format_.height,
                                      kLargestImageSide));
  state_->part = layer.part;
  state_->used = layer.colours;
  if (format_.alpha) state_->used.push_back(layer.alpha);
  state_->channels = std::ranges::max(state_->used) + 1;
  format_.premultiplied =
      format_.alpha && (kind == "openexr" || (kind == "tiff" && spec.get_int_attribute("tiff:UnassociatedAlpha") == 0 &&
                                              spec.get_int_attribute("oiio:UnassociatedAlpha") == 0));
  if (!layer.name.empty()) notes_.push_back(fmt::format("took the layer '{}'", layer.name));
  if (layer.leftOut > 0)
    notes_.push_back(fmt::format("left out {} channels that are neither its colour nor its alpha", layer.leftOut));
  if (!spec.format.is_floating_point() && spec.format.is_signed())
    notes_.emplace_back("its signed whole numbers are read as floats from -1 to 1");
  aboutFile(path, [&] { findTurnAndColours(); });
}

ImageReader::~ImageReader() = default;

float ImageReader::focalLength() const { return state_->input->spec().get_float_attribute("Exif:FocalLength"); }

void ImageReader::findWindows() {
  const OIIO::ImageSpec& spec = state_->input->spec();
  const Windows windows{{spec.full_x, spec.full_y, spec.full_width, spec.full_height},
                        {spec.x, spec.y, spec.width, spec.height}};
  if (windows.display == windows.data && spec.x == 0 && spec.y == 0) return;
  if (!windows.makeSense()) throw FileError(state_->path, "it is damaged: its windows make no sense");
  tags_.windows = windows;
  format_.width = windows.both().width;
  format_.height = windows.both().height;
  state_->left = windows.asStored(windows.data).left;
  state_->top = windows.asStored(windows.data).top;
}

void ImageReader::findTurnAndColours() {
  const OIIO::ImageSpec& spec = state_->input->spec();
  const std::string_view kind = state_->input->format_name();
  ColourSpace space = colourSpaceOf(spec);
  std::string exif;
  if (kind == "webp") {
    state_->webp = readFile(state_->path);
    exif = webpChunk(state_->webp, "EXIF");
    space.profile = webpChunk(state_->webp, "ICCP");
  } else if (kind == "png") {
    std::ifstream file(state_->path, std::ios::binary);
    exif = pngExif(file);
  }
  const int orientation = exifOrientation(exif).value_or(spec.get_int_attribute("Orientation", 1));
  if (!tags_.windows && orientation >= 1 && orientation <= 8) orientation_ = orientation;
  if (space.isSrgb()) return;
  try {
    if (space.profile.size() > kLargestColourProfile) throw Error("its colour profile is too large");
    if (!ColourConverter(space, format_.colours).changesNothing(format_)) tags_.colours = std::move(space);
  } catch (const Error& error) {
    notes_.push_back(fmt::format("{}, so the colours are taken as sRGB", error.what()));
  }
}

std::vector<float> ImageReader::read(int rows) {
  State& state = *state_;
  const OIIO::ImageSpec& spec = state.input->spec();
  std::vector<float> numbers(rows * format_.rowNumbers());
  for (int row = 0; row < rows; ++row) {
    const int wanted = state.row++ - state.top;
    if (wanted < 0 || wanted >= spec.height) continue;
    while (state.dataRows < wanted) state.nextRow();
    const float* from = state.nextRow();
    if (state.left == 0 && spec.width == format_.width && state.channels == format_.channels() &&
        std::ranges::is_sorted(state.used)) {
      std::copy_n(from, format_.rowNumbers(), &numbers[row * format_.rowNumbers()]);
      continue;
    }
    for (int x = std::max(0, state.left); x < std::min(format_.width, state.left + spec.width); ++x) {
      float* pixel = &numbers[row * format_.rowNumbers() + x * state.used.size()];
      for (const int channel : state.used) *pixel++ = from[(x - state.left) * state.channels + channel];
    }
  }
  return numbers;
}

}  // namespace skewfield::io
