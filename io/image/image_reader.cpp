#include "io/image/colour_converter.hpp"
#include "io/image/formats/tiff_sample.hpp"
#include "io/image/image_file.hpp"

namespace skewfield::io {
namespace {

/// Most of these are TIFFs by their signature, and their first picture is only a preview.
bool isCameraRaw(const Path& path) {
  constexpr std::string_view kExtensions[] = {".3fr", ".arw", ".cr2", ".cr3", ".crw", ".dcr", ".dng", ".erf",
                                              ".fff", ".iiq", ".kdc", ".mef", ".mos", ".nef", ".nrw", ".orf",
                                              ".pef", ".raf", ".rw2", ".rwl", ".sr2", ".srf", ".srw"};
  return std::ranges::count(kExtensions, extensionOf(path)) > 0;
}

/// Any other file is what its signature says, whatever it is called.
Decoder decoderOf(const InputFile& file) {
  using namespace std::string_view_literals;
  constexpr std::pair<std::string_view, Decoder (*)(const InputFile&)> kSignatures[] = {
      {"\x89PNG", decodePng},  {"\xff\xd8\xff", decodeJpeg}, {"v/1\x01", decodeExr},  {"II*\0"sv, decodeTiff},
      {"II+\0"sv, decodeTiff}, {"MM\0*"sv, decodeTiff},      {"MM\0+"sv, decodeTiff}, {"RIFF", decodeWebp}};
  if (isCameraRaw(file.path())) return decodeWithIconvert(file, "this raw photo");
  const std::string start = file.read(0, 8);
  for (const auto& [signature, decode] : kSignatures) {
    if (start.starts_with(signature)) return decode(file);
  }
  if (start.ends_with("ftyp")) return decodeWithIconvert(file, "this HEIC or AVIF");
  // A TGA has no signature, and any bytes might pass for one.
  if (extensionOf(file.path()) == ".tga") return decodeWithStb(file);
  if (Decoder converted = decodeWithFfmpeg(file)) return converted;
  if (start.starts_with("BM") || start.starts_with("#?")) return decodeWithStb(file);
  if (isConvertibleImage(file.path())) return decodeWithIconvert(file, "this picture");
  throw Error("it is not an image that can be read: it is in no known format");
}

class ArrayDecoder final : public ImageDecoder {
 public:
  explicit ArrayDecoder(const Pixels& pixels) : numbers_(static_cast<const uint8_t*>(pixels.numbers)) {
    facts_.format = pixels.format;
    sample_ = {8 * bytesOf(pixels.format.depth), pixels.format.isFloat() ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT};
  }

  void readRow(std::span<float> row) override {
    for (float& number : row) number = sample_.value(numbers_, next_++);
  }

 private:
  const uint8_t* numbers_;
  TiffSample sample_;
  size_t next_ = 0;
};

}  // namespace

struct ImageReader::State {
  explicit State(const Path& name)
      : path(name), file(name), decoder(aboutFile(name, [&] { return decoderOf(*file); })) {}
  State(Path name, const Pixels& pixels) : path(std::move(name)), decoder(std::make_unique<ArrayDecoder>(pixels)) {}

  Path path;
  std::optional<InputFile> file;
  Decoder decoder;
  Rect data;  ///< the part of the rows that the file has; an EXR may leave out its empty margins
  int row = 0;
};

bool isReadableImage(const Path& path) {
  constexpr std::string_view kExtensions[] = {".png",  ".jpg",  ".jpeg", ".exr", ".tif",
                                              ".tiff", ".webp", ".bmp",  ".tga", ".hdr"};
  return std::ranges::count(kExtensions, extensionOf(path)) > 0;
}

bool isConvertibleImage(const Path& path) {
  constexpr std::string_view kExtensions[] = {".avif", ".cin",  ".dds", ".dpx", ".fits", ".gif",
                                              ".heic", ".heif", ".iff", ".j2k", ".jp2",  ".pfm",
                                              ".pgm",  ".pic",  ".ppm", ".psd", ".rla",  ".sgi"};
  return isCameraRaw(path) || std::ranges::count(kExtensions, extensionOf(path)) > 0;
}

ImageReader::ImageReader(const Path& path) : ImageReader(std::make_unique<State>(path)) {}
ImageReader::ImageReader(const Path& name, const Pixels& pixels) : ImageReader(std::make_unique<State>(name, pixels)) {}

ImageReader::ImageReader(std::unique_ptr<State> state) : state_(std::move(state)) {
  const Path& path = state_->path;
  const ImageFacts& facts = state_->decoder->facts();
  format_ = facts.format;
  state_->data = {0, 0, format_.width, format_.height};
  if (const auto& windows = tags_.windows = facts.tags.windows) {
    if (!windows->makeSense()) throw FileError(path, "it is damaged: its windows make no sense");
    format_.width = windows->both().width;
    format_.height = windows->both().height;
    state_->data = windows->asStored(windows->data);
  }
  if (state_->data.empty() || std::max(format_.width, format_.height) > kLargestImageSide)
    throw FileError(path, fmt::format("it is {} by {} pixels; each side must be 1 to {}", format_.width, format_.height,
                                      kLargestImageSide));
  if (facts.exif.orientation >= 1 && facts.exif.orientation <= 8) orientation_ = facts.exif.orientation;
  if (!facts.layer.empty()) notes_.push_back(fmt::format("took the layer '{}'", facts.layer));
  channelsLeftOut_ = facts.channelsLeftOut;
  if (facts.channelsLeftOut > 0)
    notes_.push_back(
        fmt::format("left out {} channels that are neither its colour nor its alpha", facts.channelsLeftOut));
  if (facts.wasSigned) notes_.emplace_back("its signed whole numbers are read as floats from -1 to 1");
  if (!facts.unknownColours.empty()) notes_.push_back(facts.unknownColours + ", so the colours are taken as sRGB");
  keepColourSpace(facts.tags.colours);
}

ImageReader::~ImageReader() = default;

float ImageReader::focalLength() const { return state_->decoder->facts().exif.focalLength; }

void ImageReader::keepColourSpace(const ColourSpace& space) {
  if (space.isSrgb()) return;
  try {
    if (space.profile.size() > kLargestColourProfile) throw Error("its colour profile is too large");
    if (!ColourConverter(space, format_.colours).changesNothing(format_)) tags_.colours = space;
  } catch (const Error& error) {
    notes_.push_back(fmt::format("{}, so the colours are taken as sRGB", error.what()));
  }
}

std::vector<float> ImageReader::read(int rows) {
  const Rect& data = state_->data;
  const size_t channels = format_.channels();
  std::vector<float> numbers(rows * format_.rowNumbers());
  aboutFile(state_->path, [&] {
    for (int row = 0; row < rows; ++row, ++state_->row) {
      if (state_->row < data.top || state_->row >= data.bottom()) continue;
      state_->decoder->readRow({&numbers[row * format_.rowNumbers() + data.left * channels], data.width * channels});
    }
  });
  return numbers;
}

}  // namespace skewfield::io
