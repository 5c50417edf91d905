// A hash scatters neighbours, so a slot has none to learn from. What is left to use is each level's own spread of
// values, and that a slot's features are used, and large, together.
#include "codec/field/hashed_codec.hpp"

#include "codec/field/steps.hpp"

namespace skewfield {
namespace {

void codeParameters(BitCoder& coder, Field& field, std::span<const Layer> layers) {
  IntegerMixer<3> mixer;
  // `width` values in turn belong together: a slot's features, or a unit's weights.
  const auto codeRun = [&](std::span<float> values, float step, size_t run, size_t width) {
    int64_t before = 0, previous = 0;
    for (size_t at = 0; at < values.size(); ++at) {
      const size_t place = at % width;
      if (place == 0) before = previous = 0;
      previous = mixer.code(coder, wholeSteps(values[at], step),
                            {contextOf(run, place % 64), contextOf(run, place > 0, sizeClass(4 * before / (place + 1))),
                             contextOf(run, std::min<size_t>(place, kMaxFeatures), signedClass(previous))});
      before += std::abs(previous);
      values[at] = static_cast<float>(previous) * step;
    }
  };
  size_t run = 0;
  for (const Layer& layer : layers) {
    codeRun(field.parameters().subspan(layer.weights, layer.biases - layer.weights), field.step(0), run++,
            layer.inputs);
    codeRun(field.parameters().subspan(layer.biases, layer.outputs), field.step(0), run++, 1);
  }
  for (size_t level = 0; level < field.levels().size(); ++level) {
    if (!field.levels()[level].index)
      codeRun(field.values(level + 1), field.step(level + 1), run++, field.levels()[level].features);
  }
}

}  // namespace

void putHashedLevel(ByteWriter& writer, const Level& level) {
  writer.put(level.scale);
  writer.put(level.step);
  writer.putVarint(level.features);
  writer.putVarint(level.tableBits);
}

Level getHashedLevel(ByteReader& reader, size_t& parameters) {
  const float scale = getPositive(reader, kLargestScale), step = getPositive(reader, kLargestStep);
  const auto features = static_cast<int>(reader.getCount(kMaxFeatures, "features"));
  Level level = Level::hashed(scale, features, static_cast<int>(reader.getCount(32, "bits to a table")));
  level.step = step;
  if ((parameters += level.parameterCount()) > kMaxHashedParameters)
    throw Error("its tables pass the limit of {} numbers", kMaxHashedParameters);
  return level;
}

void codeHashedTables(BitCoder& coder, Field& field) { codeParameters(coder, field, {}); }

void putHashedField(ByteWriter& writer, const Field& field) {
  const Network& network = field.network();
  for (const int number : {static_cast<int>(field.lattice()), field.dims(), network.width, network.hiddenLayers,
                           network.outputs, static_cast<int>(field.levels().size())})
    writer.putVarint(number);
  writer.put(network.step);
  for (const Level& level : field.levels()) putHashedLevel(writer, level);
  BitCoder coder = BitCoder::encoder();
  Field copy = field;
  codeParameters(coder, copy, copy.layers());
  writer.putBlock(coder.finish());
}

Field getHashedField(ByteReader& reader) {
  const auto getSmall = [&](size_t limit, const char* what) { return static_cast<int>(reader.getCount(limit, what)); };
  const auto lattice = static_cast<Lattice>(getSmall(static_cast<size_t>(Lattice::Grid), "as its lattice"));
  const int dims = getSmall(kMaxDims, "dimensions");
  Network network{getSmall(kMaxWidth, "units in a layer"), getSmall(kMaxHiddenLayers, "hidden layers"),
                  getSmall(kMaxOutputs, "outputs")};
  std::vector<Level> levels(reader.getCount(kMaxLevels, "levels"));
  network.step = getPositive(reader, kLargestStep);
  size_t parameters = 0;
  for (Level& level : levels) level = getHashedLevel(reader, parameters);
  BitCoder coder = BitCoder::decoder(reader.getBlock());
  Field field(lattice, dims, levels, network);
  codeParameters(coder, field, field.layers());
  return field;
}

}  // namespace skewfield
