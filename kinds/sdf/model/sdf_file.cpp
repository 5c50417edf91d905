#include "kinds/sdf/model/sdf_file.hpp"

#include <cmath>

#include "codec/faces/face_codec.hpp"
#include "codec/field/field_codec.hpp"
#include "codec/spline/spline_codec.hpp"

namespace skewfield {
namespace {

constexpr size_t kMaxAnchors = 4096;

constexpr uint8_t kSmooth = 1;      ///< of a field
constexpr uint8_t kWatertight = 1;  ///< of faces
constexpr uint8_t kKeptOrientation = 2;
constexpr uint8_t kEnclosed = 4;

bool isShare(float number) { return number >= 0 && number <= 1; }

/// The bounds and the shell, which every codec starts with.
std::pair<UnitFrame, double> getFrame(ByteReader& reader) {
  const auto bounds = reader.get<Box3d>();
  const auto shell = reader.get<double>();
  const Vec3d size = bounds.size();
  if (!isFinite(size) || largest(-size) > 0 || largest(size) < 1e-101 || largest(size) > 1e101 ||
      !(shell >= 0 && shell < 1e101)) {
    throw Error("the file is damaged: its bounds make no sense");
  }
  return {UnitFrame(bounds), shell};
}

template <typename Step>
std::vector<Vec3f> getAnchors(ByteReader& reader) {
  std::vector<Vec3f> anchors(reader.getCount(kMaxAnchors, "anchors"));
  if (anchors.empty()) throw Error("the file is damaged: it has no anchors");
  for (Vec3f& anchor : anchors)
    anchor = reader.get<Vec3<Step>>().template as<float>() / std::numeric_limits<Step>::max();
  return anchors;
}

Field getLinearField(ByteReader& reader) {
  Field field = getField(reader);
  if (field.dims() != 3 || field.outputs() != 1) throw Error("the file is damaged: its field is not a distance");
  return field;
}

SdfFile decodeFormat1Sdf(std::string_view payload) {
  ByteReader reader(payload);
  const auto [frame, shell] = getFrame(reader);
  std::vector<Vec3f> anchors = getAnchors<uint16_t>(reader);
  return {{frame, getLinearField(reader), std::move(anchors)}, {.shell = shell}};
}

/// What fields and faces share, into a file that has neither yet. It also gives the flags.
std::pair<SdfFile, uint8_t> getHead(ByteReader& reader) {
  const auto [frame, shell] = getFrame(reader);
  const auto flags = reader.get<uint8_t>();
  const auto weldGap = reader.get<float>(), thinnestWall = reader.get<float>(), meanError = reader.get<float>();
  if (flags > (kSmooth | kKeptOrientation | kEnclosed) || !isShare(weldGap) || !isShare(thinnestWall) ||
      !isShare(meanError))
    throw Error("the file is damaged: its settings make no sense");
  return {{{frame, SplineField(), {}, (flags & kEnclosed) != 0},
           {shell, weldGap, (flags & kKeptOrientation) != 0},
           thinnestWall,
           meanError},
          flags};
}

SdfFile decodeDistanceField(std::string_view payload) {
  ByteReader reader(payload);
  auto [file, flags] = getHead(reader);
  file.model.anchors = getAnchors<uint8_t>(reader);
  using AnyField = decltype(SdfModel::field);
  file.model.field = (flags & kSmooth) != 0 ? AnyField(getSplineField(reader)) : AnyField(getLinearField(reader));
  return std::move(file);
}

SdfFile decodeFaces(std::string_view payload) {
  ByteReader reader(payload);
  auto [file, flags] = getHead(reader);
  FaceModel faces{.watertight = (flags & kWatertight) != 0};
  for (int axis = 0; axis < 3; ++axis)
    faces.steps[axis] = static_cast<int>(reader.getCount(kMaxFaceCoordinate, "steps"));
  faces.halfShell = reader.get<float>();
  faces.boundary = getFaceSet(reader);
  faces.sheets = getFaceSet(reader);
  if (largest(-faces.steps) == 0 || !isShare(faces.halfShell) ||
      faces.boundary.faces.size() + faces.sheets.faces.size() == 0)
    throw Error("the file is damaged: its faces make no sense");
  file.model.field = std::move(faces);
  return std::move(file);
}

constexpr Decoder<SdfFile(std::string_view)> kSdfDecoders[] = {
    {kSdfChunk, decodeDistanceField}, {kFacesChunk, decodeFaces}, {kFormat1SdfChunk, decodeFormat1Sdf}};

}  // namespace

std::string encodeSdfFile(const SdfFile& file) {
  const SdfModel& model = file.model;
  const FaceModel* faces = model.faces();
  ByteWriter writer;
  writer.put(model.frame.bounds());
  writer.put(file.repair.shell);
  writer.put(static_cast<uint8_t>(
      (model.isSmooth() ? kSmooth : 0) | (faces != nullptr && faces->watertight ? kWatertight : 0) |
      (file.repair.keepOrientation ? kKeptOrientation : 0) | (model.enclosed ? kEnclosed : 0)));
  writer.put(file.repair.weldGap);
  writer.put(file.thinnestWall);
  writer.put(file.meanError);
  if (faces != nullptr) {
    for (int axis = 0; axis < 3; ++axis) writer.putVarint(faces->steps[axis]);
    writer.put(faces->halfShell);
    putFaceSet(writer, faces->boundary);
    putFaceSet(writer, faces->sheets);
    return writeContainer({kFacesChunk.with(writer.bytes())});
  }
  writer.putVarint(model.anchors.size());
  for (const Vec3f& anchor : model.anchors) writer.put(floorOf(anchor * kAnchorSteps + Vec3f::all(0.5F)).as<uint8_t>());
  model.isSmooth() ? putSplineField(writer, std::get<SplineField>(model.field))
                   : putField(writer, std::get<Field>(model.field));
  return writeContainer({kSdfChunk.with(writer.bytes())});
}

SdfFile decodeSdfFile(const Container& container) {
  const auto& [chunk, decode] = container.decoderFor(0, kSdfDecoders);
  return decode(container.readOnly(chunk));
}

}  // namespace skewfield
