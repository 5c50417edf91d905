#include "kinds/sdf/model/sdf_file.hpp"

#include <cmath>

#include "codec/field/field_codec.hpp"

namespace skewfield {
namespace {

constexpr size_t kMaxAnchors = 4096;

SdfFile decodeOctreeSdf(std::string_view payload) {
  ByteReader reader(payload);
  const auto bounds = reader.get<Box3d>();
  const auto shell = reader.get<double>();
  const Vec3d size = bounds.size();
  if (!isFinite(size) || largest(-size) > 0 || largest(size) < 1e-101 || largest(size) > 1e101 ||
      !(shell >= 0 && shell < 1e101)) {
    throw Error("the file is damaged: its bounds make no sense");
  }
  std::vector<Vec3f> anchors(reader.getCount(kMaxAnchors, "anchors"));
  for (Vec3f& anchor : anchors) anchor = reader.get<Vec3<uint16_t>>().as<float>() / kAnchorSteps;
  Field field = getField(reader);
  if (anchors.empty() || field.dims() != 3 || field.outputs() != 1)
    throw Error("the file is damaged: its field is not a distance");
  return {{UnitFrame(bounds), std::move(field), std::move(anchors)}, shell};
}

constexpr Decoder<SdfFile(std::string_view)> kSdfDecoders[] = {{kSdfChunk, decodeOctreeSdf}};

}  // namespace

std::string encodeSdfFile(const SdfFile& file) {
  ByteWriter writer;
  writer.put(file.model.frame.bounds());
  writer.put(file.shell);
  writer.putVarint(file.model.anchors.size());
  for (const Vec3f& anchor : file.model.anchors)
    writer.put(floorOf(anchor * kAnchorSteps + Vec3f::all(0.5F)).as<uint16_t>());
  putField(writer, file.model.field);
  return writeContainer({kSdfChunk.with(writer.bytes())});
}

SdfFile decodeSdfFile(const Container& container) {
  const auto& [chunk, decode] = container.decoderFor(0, kSdfDecoders);
  return decode(container.readOnly(chunk));
}

}  // namespace skewfield
