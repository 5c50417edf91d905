#include "kinds/image/model/image_reader.hpp"

#include "kinds/image/model/image_field.hpp"
#include "kinds/image/model/image_file.hpp"

namespace skewfield {
namespace {

/// Places are in the picture that a viewer shows.
class ImageSampler final : public Sampler {
 public:
  ImageSampler(const Container& file, const QueryBackend& backend)
      : header_(readImageHeader(file)),
        image_(decodeImageField(file.read(1, kImageFieldChunk), header_.format)),
        evaluator_(backend.evaluator(image_.field)) {}

  std::vector<std::string> axes() const override { return {"x", "y"}; }
  std::vector<std::string> channels() const override {
    std::vector<std::string> names{"value"};
    if (header_.format.colours == 3) names = {"red", "green", "blue"};
    if (header_.format.alpha) names.emplace_back("alpha");
    return names;
  }
  std::vector<double> limits() const override { return {0, 0, 1.0 * picture_.width, 1.0 * picture_.height}; }

  // The blend's own slope jumps at every cell, so the gradient is taken across one pixel.
  void sampleRows(std::span<const double> points, std::span<double> values,
                  std::span<double> gradients) const override {
    const size_t count = points.size() / 2, width = header_.format.channels();
    std::ranges::copy(pixelsAt(points, 0, 0), values.begin());
    for (int axis = 0; axis < 2 && !gradients.empty(); ++axis) {
      const double across = axis == 0 ? 0.5 : 0, down = 0.5 - across;
      const std::vector<float> after = pixelsAt(points, across, down), before = pixelsAt(points, -across, -down);
      for (size_t at = 0; at < count; ++at) gradients[2 * at + axis] = after[at * width] - before[at * width];
    }
  }

 private:
  std::vector<float> pixelsAt(std::span<const double> points, double across, double down) const {
    const size_t count = points.size() / 2, width = header_.format.channels();
    std::vector<float> numbers(count * width);
    const auto placeOf = [&](size_t at) {
      return storedPlace(header_.turn(),
                         {points[2 * at] + picture_.left + across, points[2 * at + 1] + picture_.top + down});
    };
    image_.mapping.read(*evaluator_, placeOf, numbers);
    for (size_t at = 0; at < points.size(); ++at) {
      if (!std::isfinite(points[at])) std::fill_n(&numbers[at / 2 * width], width, NAN);
    }
    return numbers;
  }

  ImageHeader header_;
  Rect picture_ = header_.picture();
  ImageField image_;
  std::unique_ptr<Evaluator> evaluator_;
};

std::unique_ptr<Sampler> openImageSampler(const Container& file, const QueryBackend& backend) {
  if (holdsImageField(file)) return std::make_unique<ImageSampler>(file, backend);
  throw aboutFlag("--storage field", UsageError("only an image stored as a field answers queries; a bake can read a "
                                                "region of any image"));
}

}  // namespace

const Reader& imageReader() {
  static const Reader reader{.chunkTypes = {kImageChunk.type, kTileChunk.type, kImageFieldChunk.type},
                             .sampler = openImageSampler};
  return reader;
}

}  // namespace skewfield
