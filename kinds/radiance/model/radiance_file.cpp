#include "kinds/radiance/model/radiance_file.hpp"

#include "codec/entropy/context_mixer.hpp"
#include "codec/field/field_codec.hpp"
#include "codec/field/steps.hpp"

namespace skewfield {
namespace {

constexpr size_t kCellContexts = size_t{1} << 15;

Occupancy halved(const Occupancy& cells) {
  Occupancy coarse(cells.side / 2);
  cells.forEach([&](const Vec3i& cell) { coarse.add(cell / 2); });
  return coarse;
}

/// The index wraps around, which costs nothing at the walls and saves testing for them.
uint32_t bitAt(const Occupancy& cells, size_t index) {
  return cells.words[index / 32 & (cells.words.size() - 1)] >> index % 32 & 1;
}

/// Coarse to fine, asking only about the cells of occupied parents. When decoding, `wanted` gives only the side.
Occupancy codeOccupancy(BitCoder& coder, std::vector<BitCounter>& counters, const Occupancy& wanted) {
  Occupancy possible, found(wanted.side);
  std::ranges::fill(possible.words, ~0U);
  if (wanted.side > Occupancy::kMinSide) possible = codeOccupancy(coder, counters, halved(wanted)).divided();
  possible.forEach([&](const Vec3i& cell) {
    constexpr Vec3i kBefore[] = {{-1, 0, 0},  {0, -1, 0}, {0, 0, -1},  {-1, -1, 0}, {1, -1, 0},
                                 {-1, 0, -1}, {1, 0, -1}, {0, -1, -1}, {0, 1, -1}};
    const size_t index = found.indexOf(cell);
    uint32_t before = 0, after = 0;
#pragma GCC unroll 16
    for (const Vec3i& offset : kBefore) before = 2 * before + bitAt(found, index + found.indexOf(offset));
    for (int axis = 0; axis < 3; ++axis)
      after = 4 * after + 2 * bitAt(possible, index + found.indexOf(cubeCorner(1 << axis) * 2)) + (cell[axis] & 1);
    BitCounter& counter = counters[before << 6 | after];
    const bool occupied = coder.code(bitAt(wanted, index) != 0, std::clamp<uint32_t>(counter.chance, 32, 65504));
    counter.learn(occupied);
    if (occupied) found.add(cell);
  });
  return found;
}

bool makesSense(const SceneFrame& frame, const Orbit& orbit, float peak, float step) {
  const auto within = [](double value, double low, double high) { return value >= low && value <= high; };
  const Vec3d size = frame.bounds.size();
  const Viewpoint& view = orbit.viewpoint;
  return isFinite(size) && largest(-size) < 0 && within(largest(size), 1e-101, 1e101) && within(peak, 1, 64) &&
         within(step, 0x1p-13, 1) && within(orbit.distance, 0, 1e102) && within(orbit.focal, 1e-9, 1e9) &&
         within(orbit.sweep, 0, 180) && within(view.azimuth, -360, 360) && within(view.elevation, -90, 90) &&
         within(length(cross(view.up, view.front)), 0.99, 1.01);
}

void putShader(ByteWriter& writer, const ViewShader& shader) {
  writer.put(shader.seen);
  writer.putVarint(shader.network.network().width);
  writer.putVarint(shader.network.network().hiddenLayers);
  for (const float weight : shader.network.values(0))
    writer.put(static_cast<int16_t>(std::clamp(wholeSteps(weight, kShaderStep), -INT16_MAX, INT16_MAX)));
}

ViewShader getShader(ByteReader& reader) {
  const auto seen = reader.get<SeenDirections>();
  if (!(std::abs(dotOf(seen.axis, seen.axis) - 1) < 0.01F && -1 <= seen.low && seen.low <= seen.high && seen.high <= 1))
    throw Error("the file is damaged: its directions of view make no sense");
  const Network network{static_cast<int>(reader.getCount(kMaxWidth, "units in a layer")),
                        static_cast<int>(reader.getCount(kMaxHiddenLayers, "hidden layers")), kShaderOutputs};
  ViewShader shader{Field::perceptron(kShaderInputs, network), seen};
  for (float& weight : shader.network.values(0)) weight = static_cast<float>(reader.get<int16_t>()) * kShaderStep;
  return shader;
}

Field getCodedField(ByteReader& reader) { return getField(reader); }

}  // namespace

void putScene(ByteWriter& writer, const RadianceModel& model) {
  writer.put(model.frame.bounds);
  writer.put(static_cast<uint8_t>(model.frame.unbounded));
  writer.put(model.orbit);
  writer.put(model.peak);
  writer.put(model.medium.step);
  writer.putVarint(model.medium.occupancy.side);
  BitCoder coder = BitCoder::encoder();
  std::vector<BitCounter> counters(kCellContexts);
  codeOccupancy(coder, counters, model.medium.occupancy);
  writer.putBlock(coder.finish());
  putShader(writer, model.shader.value());
}

RadianceModel getModel(ByteReader& reader, uint32_t version, Field (*getItsField)(ByteReader&)) {
  const SceneFrame frame{reader.get<Box3d>(), reader.get<uint8_t>() != 0};
  const auto orbit = reader.get<Orbit>();
  const auto [peak, step] = reader.get<std::array<float, 2>>();
  const size_t side = reader.getCount(Occupancy::kMaxSide, "cells across");
  if (!makesSense(frame, orbit, peak, step) || side < Occupancy::kMinSide || !std::has_single_bit(side))
    throw Error("the file is damaged: its scene makes no sense");
  BitCoder coder = BitCoder::decoder(reader.getBlock());
  std::optional<ViewShader> shader = version > 1 ? std::optional(getShader(reader)) : std::nullopt;
  Field field = getItsField(reader);
  if (field.dims() != 3 || field.outputs() != (shader ? kRadianceOutputs : kHighlightOutputs))
    throw Error("the file is damaged: its field is not one of radiance");
  std::vector<BitCounter> counters(kCellContexts);
  return {frame,
          orbit,
          peak,
          {frame.shell(), step, codeOccupancy(coder, counters, Occupancy(static_cast<int>(side)))},
          std::move(field),
          std::move(shader)};
}

std::string encodeRadiance(const RadianceModel& model) {
  ByteWriter writer;
  putScene(writer, model);
  putField(writer, model.field);
  return writer.bytes();
}

RadianceModel decodeRadiance(std::string_view payload) {
  ByteReader reader(payload);
  return getModel(reader, kRadianceChunk.version, getCodedField);
}

RadianceModel decodeFormat1Radiance(std::string_view payload) {
  ByteReader reader(payload);
  return getModel(reader, kFormat1RadianceChunk.version, getCodedField);
}

RadianceModel decodeRadianceFile(const Container& file) {
  static constexpr Decoder<RadianceModel(std::string_view)> kDecoders[] = {
      {kRadianceChunk, decodeRadiance}, {kFormat1RadianceChunk, decodeFormat1Radiance}};
  const auto& [chunk, decode] = file.decoderFor(0, kDecoders);
  return decode(file.readOnly(chunk));
}

}  // namespace skewfield
