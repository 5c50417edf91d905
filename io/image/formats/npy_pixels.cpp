#include "io/image/formats/encoder.hpp"
#include "io/text/npy_header.hpp"

namespace skewfield::io {
namespace {

class NpyEncoder final : public ImageEncoder {
 public:
  NpyEncoder(AtomicFile& file, const ImageFormat& format) : file_(file), format_(format) {
    std::vector<size_t> shape{static_cast<size_t>(format.height), static_cast<size_t>(format.width)};
    if (format.channels() > 1) shape.push_back(format.channels());
    file.write(npyHeader(shape, format.isFloat() ? "f4" : format.depth == Depth::Byte ? "u1" : "u2"));
  }

  void writeRow(std::span<const float> row) override {
    if (!format_.isFloat()) return file_.write(wholeNumbersOf(row, format_));
    file_.write({reinterpret_cast<const char*>(row.data()), row.size_bytes()});
  }

 private:
  AtomicFile& file_;
  ImageFormat format_;
};

}  // namespace

Encoder encodeNpyPixels(AtomicFile& file, const ImageFormat& format, const ImageTags& /*tags*/) {
  return std::make_unique<NpyEncoder>(file, format);
}

}  // namespace skewfield::io
