#include "io/skf/radiance_file.hpp"

#include "io/skf/context_mixer.hpp"
#include "io/skf/field_codec.hpp"

namespace skewfield::io {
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
  if (wanted.side > Occupancy::kLeastSide) possible = codeOccupancy(coder, counters, halved(wanted)).divided();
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

RadianceModel getModel(ByteReader& reader, Field (*getItsField)(ByteReader&)) {
  const SceneFrame frame{reader.get<Box3d>(), reader.get<uint8_t>() != 0};
  const auto orbit = reader.get<Orbit>();
  const auto [peak, step] = reader.get<std::array<float, 2>>();
  const size_t side = reader.getCount(Occupancy::kMostSide, "cells across");
  if (!makesSense(frame, orbit, peak, step) || side < Occupancy::kLeastSide || !std::has_single_bit(side))
    throw Error("the file is damaged: its scene makes no sense");
  BitCoder coder = BitCoder::decoder(reader.getBlock());
  Field field = getItsField(reader);
  if (field.dims() != 3 || field.outputs() != kRadianceOutputs)
    throw Error("the file is damaged: its field is not one of radiance");
  std::vector<BitCounter> counters(kCellContexts);
  return {frame,
          orbit,
          peak,
          {frame.shell(), step, codeOccupancy(coder, counters, Occupancy(static_cast<int>(side)))},
          std::move(field)};
}

template <typename T>
void putArray(ByteWriter& writer, std::span<const T> items) {
  writer.putBlock({reinterpret_cast<const char*>(items.data()), items.size_bytes()});
}

template <typename T>
std::vector<T> getArray(ByteReader& reader) {
  const std::string_view bytes = reader.getBlock();
  if (bytes.empty() || bytes.size() % sizeof(T) != 0) throw Error("the file is damaged: an array has the wrong size");
  std::vector<T> items(bytes.size() / sizeof(T));
  std::memcpy(items.data(), bytes.data(), bytes.size());
  return items;
}

Field getRawField(ByteReader& reader) {
  const auto lattice = static_cast<Lattice>(reader.getCount(1, "as its lattice"));
  const auto network = reader.get<Network>();
  std::vector<Level> levels(reader.getCount(kMaxLevels, "levels"));
  for (Level& level : levels) {
    const auto scale = reader.get<float>();
    if (!(scale >= 1 && scale <= 4096)) throw Error("the file is damaged: a scale is out of range");
    const auto features = reader.get<uint8_t>();
    level = Level::sparse(scale, features, getArray<Vertex>(reader));
  }
  Field field(lattice, 3, levels, network);
  const std::vector<float> parameters = getArray<float>(reader);
  if (parameters.size() != field.parameters().size()) throw Error("the file is damaged: an array has the wrong size");
  std::ranges::copy(parameters, field.parameters().begin());
  return field;
}

}  // namespace

std::string encodeRadiance(const RadianceModel& model) {
  ByteWriter writer;
  putScene(writer, model);
  putField(writer, model.field);
  return writer.bytes();
}

RadianceModel decodeRadiance(std::string_view payload) {
  ByteReader reader(payload);
  return getModel(reader, [](ByteReader& from) { return getField(from); });
}

std::string encodeCheckpoint(uint64_t fingerprint, const RadianceProgress& progress) {
  ByteWriter writer;
  writer.put(fingerprint);
  putScene(writer, progress.model);
  const Field& field = progress.model.field;
  writer.putVarint(static_cast<int>(field.lattice()));
  writer.put(field.network());
  writer.putVarint(field.levels().size());
  for (const Level& level : field.levels()) {
    writer.put(level.scale);
    writer.put(static_cast<uint8_t>(level.features));
    putArray<Vertex>(writer, level.index->vertices());
  }
  putArray(writer, field.parameters());
  writer.put(std::array{progress.finestResolution, progress.done, double{progress.penalty}});
  for (const uint64_t count :
       {static_cast<uint64_t>(progress.stage), static_cast<uint64_t>(progress.steps), progress.samples, progress.hits})
    writer.putVarint(count);
  return writer.bytes();
}

Checkpoint decodeCheckpoint(std::string_view payload) {
  ByteReader reader(payload);
  Checkpoint checkpoint{reader.get<uint64_t>(), {getModel(reader, getRawField)}};
  RadianceProgress& progress = checkpoint.progress;
  const auto [finest, done, penalty] = reader.get<std::array<double, 3>>();
  if (!(finest >= 1 && finest <= 4096 && done >= 0 && done < 1 && penalty >= 0 && penalty < 1e30))
    throw Error("the file is damaged: its progress makes no sense");
  progress.finestResolution = finest;
  progress.done = done;
  progress.penalty = static_cast<float>(penalty);
  progress.stage = static_cast<int>(reader.getCount(kMaxLevels, "stages"));
  progress.steps = static_cast<long>(reader.getCount(size_t{1} << 40, "steps"));
  progress.samples = reader.getVarint();
  progress.hits = reader.getVarint();
  return checkpoint;
}

}  // namespace skewfield::io
