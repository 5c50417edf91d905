#include <webp/demux.h>

#include "io/image/formats/exif.hpp"

namespace skewfield::io {
namespace {

/// Of an animation, it gives the first frame.
class WebpDecoder final : public ImageDecoder {
 public:
  explicit WebpDecoder(const InputFile& file) : bytes_(file.read(0, file.size())) {
    const std::unique_ptr<WebPDemuxer, decltype(&WebPDemuxDelete)> parts(WebPDemux(&data_), WebPDemuxDelete);
    WebPBitstreamFeatures features;
    if (!parts || WebPGetFeatures(data_.bytes, data_.size, &features) != VP8_STATUS_OK)
      throw damagedImage("its chunks make no sense");
    const auto chunk = [&](const char* name) {
      WebPChunkIterator found;
      if (WebPDemuxGetChunk(parts.get(), name, 1, &found) == 0) return std::string();
      return std::string(found.chunk.bytes, found.chunk.bytes + found.chunk.size);
    };
    facts_.format = {.width = features.width, .height = features.height, .alpha = features.has_alpha != 0};
    facts_.exif = parseExif(chunk("EXIF"));
    facts_.tags.colours.profile = chunk("ICCP");
  }

  void readRow(std::span<float> row) override {
    constexpr size_t kBytesPerPixel = 4;
    if (!frames_) {
      frames_.reset(WebPAnimDecoderNew(&data_, nullptr));
      if (int time = 0; !frames_ || WebPAnimDecoderGetNext(frames_.get(), &pixels_, &time) == 0)
        throw damagedImage("its pixels cannot be decoded");
    }
    const size_t channels = facts_.format.channels();
    for (size_t at = 0; at < row.size(); ++at)
      row[at] = shareOf(pixels_[at / channels * kBytesPerPixel + at % channels]);
    pixels_ += kBytesPerPixel * facts_.format.width;
  }

 private:
  std::string bytes_;
  WebPData data_{reinterpret_cast<const uint8_t*>(bytes_.data()), bytes_.size()};
  std::unique_ptr<WebPAnimDecoder, decltype(&WebPAnimDecoderDelete)> frames_{nullptr, WebPAnimDecoderDelete};
  uint8_t* pixels_ = nullptr;  ///< of the next row
};

}  // namespace

Decoder decodeWebp(const InputFile& file) { return std::make_unique<WebpDecoder>(file); }

}  // namespace skewfield::io
