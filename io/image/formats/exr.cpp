#include <IexBaseExc.h>
#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfIO.h>
#include <ImfInputPart.h>
#include <ImfMultiPartInputFile.h>
#include <ImfOutputFile.h>
#include <ImfPartType.h>
#include <ImfStandardAttributes.h>

#include <cstring>

#include "io/identity/file_identity.hpp"
#include "io/image/colour_tags.hpp"
#include "io/image/formats/decoder.hpp"
#include "io/image/formats/encoder.hpp"
#include "io/image/formats/file_cursor.hpp"
#include "io/image/formats/layers.hpp"

namespace skewfield::io {
namespace {

constexpr const char* kInteropId = "colorInteropID";

Rect rectOf(const Imath::Box2i& box) {
  const auto side = [](int64_t low, int64_t high) {
    return static_cast<int>(std::clamp<int64_t>(high - low + 1, 0, INT32_MAX));
  };
  return {box.min.x, box.min.y, side(box.min.x, box.max.x), side(box.min.y, box.max.y)};
}

Imath::Box2i boxOf(const Rect& rect) { return {{rect.left, rect.top}, {rect.right() - 1, rect.bottom() - 1}}; }

/// Lays the named channels side by side in `numbers`, whose first pixel is the corner of `rows`.
template <typename T>
Imf::FrameBuffer frameOf(const std::vector<std::string>& names, const T* numbers, const Rect& rows) {
  Imf::FrameBuffer frame;
  const size_t step = names.size() * sizeof(T);
  for (size_t at = 0; at < names.size(); ++at) {
    frame.insert(names[at], Imf::Slice::Make(std::is_same_v<T, float> ? Imf::FLOAT : Imf::HALF, numbers + at,
                                             boxOf(rows), step, step * rows.width));
  }
  return frame;
}

class ExrSource final : public Imf::IStream {
 public:
  explicit ExrSource(const InputFile& file) : IStream(file.path().filename().string().c_str()), cursor_(file) {}

  bool read(char* bytes, int count) override {
    if (count < 0 || cursor_.read(bytes, count) < static_cast<size_t>(count)) throw Iex::InputExc("It ends too soon.");
    return cursor_.place() < cursor_.file().size();
  }
  uint64_t tellg() override { return cursor_.place(); }
  void seekg(uint64_t place) override { cursor_.seek(place); }

 private:
  FileCursor cursor_;
};

/// The library takes the memory for an attribute before it finds that the file is too short to hold it.
void checkAttributeSizes(const InputFile& file) {
  constexpr uint64_t kFirstHeaderAt = 8;
  constexpr size_t kFlagsAt = 5;
  constexpr size_t kManyParts = 0x10;
  FileCursor cursor(file);
  cursor.seek(kFirstHeaderAt);
  const auto skipName = [&] {
    size_t length = 0;
    for (char letter = 0; cursor.read(&letter, 1) == 1 && letter != 0;) ++length;
    return length > 0;
  };
  const bool manyParts = file.size() > kFlagsAt && (file.read(kFlagsAt, 1)[0] & kManyParts) != 0;
  // An empty name ends a header, and an empty header ends a list of them.
  for (bool more = true; more;) {
    more = false;
    for (uint32_t size = 0; skipName(); more = manyParts) {
      skipName();
      if (cursor.read(&size, sizeof size) < sizeof size || size > file.size() - cursor.place())
        throw damagedImage("an attribute runs past its end");
      cursor.seek(cursor.place() + size);
    }
  }
}

template <typename Work>
auto asDamage(Work work) {
  try {
    return work();
  } catch (const Iex::BaseExc& error) {
    throw damagedImage(error.what());
  }
}

class ExrDecoder final : public ImageDecoder {
 public:
  explicit ExrDecoder(const InputFile& file) : source_(file), file_(source_, 0) {
    const Layer layer = chooseLayer(parts());
    const Imf::Header& header = file_.header(part_ = layer.part);
    if (layer.colours.empty() || (header.hasType() && Imf::isDeepData(header.type())))
      throw Error("it is a deep or a 3D image, not a flat one");
    names_ = layer.colours;
    if (!layer.alpha.empty()) names_.push_back(layer.alpha);
    bool allHalf = true;
    for (auto channel = header.channels().begin(); channel != header.channels().end(); ++channel) {
      allHalf = allHalf && channel.channel().type == Imf::HALF;
      if (channel.channel().xSampling != 1 || channel.channel().ySampling != 1)
        throw Error("its channel '{}' has fewer samples than pixels; save it as plain RGB", channel.name());
    }
    const Windows windows{rectOf(header.displayWindow()), data_ = rectOf(header.dataWindow())};
    if (windows.display != data_ || data_.left != 0 || data_.top != 0) facts_.tags.windows = windows;
    facts_.format = {data_.width,          data_.height,         static_cast<int>(layer.colours.size()),
                     !layer.alpha.empty(), !layer.alpha.empty(), allHalf ? Depth::Half : Depth::Float};
    facts_.layer = layer.name;
    facts_.channelsLeftOut = layer.leftOut;
    readColourSpace(header);
  }

  void readRow(std::span<float> row) override {
    // The rows in a block of most compressions.
    constexpr int kRowsAtOnce = 32;
    if (rowsRead_ % kRowsAtOnce == 0) {
      const Rect rows{data_.left, data_.top + rowsRead_, data_.width, std::min(kRowsAtOnce, data_.height - rowsRead_)};
      held_.resize(row.size() * rows.height);
      asDamage([&] {
        Imf::InputPart part(file_, part_);
        part.setFrameBuffer(frameOf(names_, held_.data(), rows));
        part.readPixels(rows.top, rows.bottom() - 1);
      });
    }
    std::copy_n(&held_[rowsRead_++ % kRowsAtOnce * row.size()], row.size(), row.begin());
  }

 private:
  /// The name comes before the chromaticities. A part with no name has that of the first.
  void readColourSpace(const Imf::Header& header) {
    const auto* id = header.findTypedAttribute<Imf::StringAttribute>(kInteropId);
    if (id == nullptr) id = file_.header(0).findTypedAttribute<Imf::StringAttribute>(kInteropId);
    try {
      if (id != nullptr) facts_.tags.colours = spaceOfInteropId(id->value(), facts_.format.colours);
    } catch (const Error& error) {
      if (!Imf::hasChromaticities(header)) facts_.unknownColours = error.what();
    }
    if (!facts_.tags.colours.isSrgb() || !Imf::hasChromaticities(header)) return;
    const auto& [red, green, blue, white] = Imf::chromaticities(header);
    facts_.tags.colours.chromaticities = {red.x, red.y, green.x, green.y, blue.x, blue.y, white.x, white.y};
  }

  std::vector<ImagePart> parts() const {
    std::vector<ImagePart> all(file_.parts());
    for (int at = 0; at < file_.parts(); ++at) {
      const Imf::Header& header = file_.header(at);
      if (header.hasName()) all[at].name = header.name();
      for (auto channel = header.channels().begin(); channel != header.channels().end(); ++channel)
        all[at].channels.emplace_back(channel.name());
    }
    return all;
  }

  ExrSource source_;
  Imf::MultiPartInputFile file_;
  std::vector<std::string> names_;
  std::vector<float> held_;
  Rect data_;
  int part_ = 0, rowsRead_ = 0;
};

/// The library writes its last bytes in a destructor, which hides a failure. So one is kept here until it is asked for.
class ExrSink final : public Imf::OStream {
 public:
  explicit ExrSink(AtomicFile& file) : OStream(""), file_(file) {}

  void write(const char* bytes, int count) override {
    try {
      if (!failure_) file_.writeAt(place_, {bytes, static_cast<size_t>(count)});
    } catch (...) {
      failure_ = std::current_exception();
    }
    place_ += count;
  }
  uint64_t tellp() override { return place_; }
  void seekp(uint64_t place) override { place_ = place; }

  void throwIfFailed() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  AtomicFile& file_;
  uint64_t place_ = 0;
  std::exception_ptr failure_;
};

class ExrEncoder final : public ImageEncoder {
 public:
  ExrEncoder(AtomicFile& file, const ImageFormat& format, const ImageTags& tags)
      : sink_(file), half_(format.depth == Depth::Half) {
    const Rect whole{0, 0, format.width, format.height};
    const auto [display, data] = tags.windows.value_or(Windows{whole, whole});
    next_ = {data.left, data.top, data.width, 1};
    Imf::Header header(boxOf(display), boxOf(data));
    header.insert("software", Imf::StringAttribute(kWriterName));
    names_ = format.colours == 1 ? std::vector<std::string>{"Y"} : std::vector<std::string>{"R", "G", "B"};
    if (format.alpha) names_.emplace_back("A");
    for (const std::string& name : names_) header.channels().insert(name, Imf::Channel(half_ ? Imf::HALF : Imf::FLOAT));
    if (const auto& given = tags.colours.chromaticities) {
      const auto point = [&](size_t at) { return Imath::V2f((*given)[2 * at], (*given)[2 * at + 1]); };
      Imf::addChromaticities(header, {point(0), point(1), point(2), point(3)});
      if (const std::string id = interopIdOf(*given); !id.empty()) header.insert(kInteropId, Imf::StringAttribute(id));
    }
    file_ = std::make_unique<Imf::OutputFile>(sink_, header, 0);
  }

  void writeRow(std::span<const float> row) override {
    const std::vector<Imath::half> halves(row.begin(), half_ ? row.end() : row.begin());
    file_->setFrameBuffer(half_ ? frameOf(names_, halves.data(), next_) : frameOf(names_, row.data(), next_));
    file_->writePixels();
    ++next_.top;
    sink_.throwIfFailed();
  }
  void finish() override {
    file_.reset();
    sink_.throwIfFailed();
  }

 private:
  ExrSink sink_;
  std::unique_ptr<Imf::OutputFile> file_;
  std::vector<std::string> names_;
  Rect next_;
  bool half_;
};

}  // namespace

Decoder decodeExr(const InputFile& file) {
  checkAttributeSizes(file);
  return asDamage([&] { return std::make_unique<ExrDecoder>(file); });
}

Encoder encodeExr(AtomicFile& file, const ImageFormat& format, const ImageTags& tags) {
  return std::make_unique<ExrEncoder>(file, format, tags);
}

}  // namespace skewfield::io
