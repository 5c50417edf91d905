#include "kinds/radiance/fit/checkpoint.hpp"

#include <numeric>

#include "core/lattice/perfect_hash.hpp"

namespace skewfield {
namespace {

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

/// Where a level's vertices have their features in a checkpoint's table.
struct StoredSlots {
  std::vector<uint32_t> ofVertices;
  size_t count;
};

StoredSlots slotsInOrder(const std::vector<Vertex>& vertices) {
  StoredSlots slots{std::vector<uint32_t>(vertices.size()), vertices.size()};
  std::iota(slots.ofVertices.begin(), slots.ofVertices.end(), 0);
  return slots;
}

/// As formats 1 and 2 have them.
StoredSlots slotsByHash(const std::vector<Vertex>& vertices) {
  std::vector<uint32_t> keys(vertices.size());
  std::ranges::transform(vertices, keys.begin(), keyOf);
  std::vector<uint32_t> sorted = keys;
  std::ranges::sort(sorted);
  const std::optional<PerfectHash> hash =
      std::ranges::adjacent_find(sorted) == sorted.end() ? PerfectHash::of(sorted) : std::nullopt;
  if (!hash) throw Error("the file is damaged: a level's vertices cannot be indexed");
  for (uint32_t& key : keys) key = hash->placeOf(key);
  return {std::move(keys), hash->places};
}

/// Each table starts at a multiple of this, after the spare slots of the one before.
constexpr size_t kStoredAlignment = 16;

template <StoredSlots (*SlotsOf)(const std::vector<Vertex>&)>
Field getRawField(ByteReader& reader) {
  const auto lattice = static_cast<Lattice>(reader.getCount(1, "as its lattice"));
  const auto network = reader.get<Network>();
  std::vector<Level> levels(reader.getCount(kMaxLevels, "levels"));
  std::vector<std::vector<Vertex>> listed;
  for (Level& level : levels) {
    const auto scale = reader.get<float>();
    if (!(scale >= 1 && scale <= 4096)) throw Error("the file is damaged: a scale is out of range");
    const auto features = reader.get<uint8_t>();
    level = Level::sparse(scale, features, listed.emplace_back(getArray<Vertex>(reader)));
  }
  Field field(lattice, 3, levels, network);
  const std::vector<float> parameters = getArray<float>(reader);
  size_t next = 0;
  const auto take = [&](size_t count) {
    const size_t first =
        std::exchange(next, (next + count + kStoredAlignment - 1) / kStoredAlignment * kStoredAlignment);
    if (next > parameters.size()) throw Error("the file is damaged: an array has the wrong size");
    return &parameters[first];
  };
  std::copy_n(take(field.values(0).size()), field.values(0).size(), field.values(0).begin());
  for (size_t index = 0; index < levels.size(); ++index) {
    const StoredSlots slots = SlotsOf(listed[index]);
    const size_t features = levels[index].features;
    const float* table = take((slots.count + kSpareSlots) * features);
    const SlotFinder finder = levels[index].finder();
    for (size_t at = 0; at < listed[index].size(); ++at)
      std::copy_n(table + slots.ofVertices[at] * features, features,
                  &field.values(index + 1)[finder(keyOf(listed[index][at])) * features]);
  }
  if (next != parameters.size()) throw Error("the file is damaged: an array has the wrong size");
  return field;
}

}  // namespace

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
  for (const PhotoState& photo : progress.photos) {
    writer.put(photo.correction);
    writer.put(photo.error);
    writer.put<uint8_t>(photo.atOdds ? 1 : 0);
  }
  return writer.bytes();
}

Checkpoint decodeCheckpoint(std::string_view payload, uint32_t version) {
  ByteReader reader(payload);
  Checkpoint checkpoint{
      reader.get<uint64_t>(),
      {getModel(reader, version,
                version < kCheckpointChunk.version ? getRawField<slotsByHash> : getRawField<slotsInOrder>)}};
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
  // Checkpoints of format 1 end here.
  while (!reader.rest().empty()) {
    const auto& [own, error, atOdds] = progress.photos.emplace_back(
        PhotoState{reader.get<PhotoCorrection>(), reader.get<double>(), reader.get<uint8_t>() != 0});
    if (!(length(own.turn) < 4 && isFinite(own.shift) && length(own.logGain) < 30 && error >= 0))
      throw Error("the file is damaged: a photo's correction makes no sense");
  }
  return checkpoint;
}

Checkpoint decodeCheckpointFile(const Container& file) {
  const Chunk& chunk = file.is(0, kFormat1CheckpointChunk)   ? kFormat1CheckpointChunk
                       : file.is(0, kFormat2CheckpointChunk) ? kFormat2CheckpointChunk
                                                             : kCheckpointChunk;
  return decodeCheckpoint(file.readOnly(chunk), chunk.version);
}

}  // namespace skewfield
