#include <OpenImageIO/imageio.h>

#include "io/image/image_file.hpp"

namespace skewfield::io {
namespace {

Depth depthOf(OIIO::TypeDesc type) {
  if (type.is_floating_point()) return type == OIIO::TypeDesc::HALF ? Depth::Half : Depth::Float;
  return type.size() == 1 ? Depth::Byte : Depth::Short;
}

/// The file's channels that are colour, then any that is alpha.
std::vector<int> usedChannels(const OIIO::ImageSpec& spec, ImageFormat& format) {
  const int alpha = spec.alpha_channel >= 0                                   ? spec.alpha_channel
                    : spec.nchannels == 2 && !spec.format.is_floating_point() ? 1
                                                                              : -1;
  format.alpha = alpha >= 0 && spec.nchannels > 1;
  std::vector<int> used;
  for (int channel = 0; channel < spec.nchannels && used.size() < 3; ++channel) {
    if (channel != alpha || !format.alpha) used.push_back(channel);
  }
  if (used.size() == 2) used.pop_back();
  format.colours = static_cast<int>(used.size());
  if (format.alpha) used.push_back(alpha);
  return used;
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
    const bool read =
        spec.tile_height > 0
            ? input->read_tiles(0, 0, spec.x, spec.x + spec.width, first, first + rows, 0, 1, 0, channels,
                                OIIO::TypeDesc::FLOAT, &waiting[before])
            : input->read_scanlines(0, 0, first, first + rows, 0, 0, channels, OIIO::TypeDesc::FLOAT, &waiting[before]);
    // The JPEG reader makes up what a cut file lacks, and only leaves a message.
    if (!read || input->has_error())
      throw FileError(path, fmt::format("it is damaged or cut short: {}", input->geterror()));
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
  std::vector<int> used;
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
  const OIIO::ImageSpec& spec = state_->input->spec();
  const std::string_view kind = state_->input->format_name();
  const bool framed = kind == "openexr";
  format_ = {.width = framed ? spec.full_width : spec.width,
             .height = framed ? spec.full_height : spec.height,
             .depth = depthOf(spec.format)};
  if (spec.deep || spec.depth > 1 || spec.nchannels < 1)
    throw FileError(path, "it is a deep or a 3D image, not a flat one");
  if (std::min({format_.width, format_.height, spec.width, spec.height}) < 1 ||
      std::max({format_.width, format_.height, spec.width, spec.height}) > kLargestImageSide)
    throw FileError(path, fmt::format("it is {} by {} pixels; each side must be 1 to {}", spec.width, spec.height,
                                      kLargestImageSide));
  state_->used = usedChannels(spec, format_);
  state_->channels = std::ranges::max(state_->used) + 1;
  state_->left = framed ? spec.x - spec.full_x : 0;
  state_->top = framed ? spec.y - spec.full_y : 0;
  format_.premultiplied =
      format_.alpha && (framed || (kind == "tiff" && spec.get_int_attribute("tiff:UnassociatedAlpha") == 0 &&
                                   spec.get_int_attribute("oiio:UnassociatedAlpha") == 0));
}

ImageReader::~ImageReader() = default;

int ImageReader::channelsLeftOut() const { return state_->input->spec().nchannels - format_.channels(); }

int ImageReader::orientation() const {
  return std::clamp(state_->input->spec().get_int_attribute("Orientation", 1), 1, 8);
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

std::pair<int, int> imageSize(const Path& path) {
  const ImageReader reader(path);
  return {reader.format().width, reader.format().height};
}

}  // namespace skewfield::io
