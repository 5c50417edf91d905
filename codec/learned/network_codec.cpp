#include "codec/learned/channel_code.hpp"

#include <numeric>

#include "codec/entropy/context_mixer.hpp"

namespace skewfield {
namespace {

/// For each family, the symbol network and then the correction network, each with both guides.
constexpr int16_t kDefaultWeights[] = {
#include "codec/learned/default_weights.inc"
};

/// Each weight's difference from the default, over `step`. Those of one input are alike in size, so the sum of the
/// ones above is a context.
void codeDifferences(BitCoder& coder, const Field& outline, std::vector<int32_t>& differences) {
  IntegerMixer<2> mixer;
  for (size_t index = 0; index < outline.layers().size(); ++index) {
    const Layer& layer = outline.layers()[index];
    std::vector<int64_t> columns(layer.inputs + 1);
    int64_t recent = 0;
    for (size_t at = layer.weights; at < layer.biases + layer.outputs; ++at) {
      int64_t& column = columns[at < layer.biases ? (at - layer.weights) % layer.inputs : layer.inputs];
      differences[at] =
          mixer.code(coder, differences[at], {contextOf(index, sizeClass(recent / 4) / 2), sizeClass(column / 4) / 2});
      for (int64_t* average : {&recent, &column})
        *average += 4 * std::abs(int64_t{differences[at]}) - (*average + 3) / 4;
    }
  }
}

}  // namespace

IntegerNetwork defaultNetwork(const NetworkShape& shape) {
  const auto whole = [](int index) {
    return NetworkShape{static_cast<NetworkRole>(index % 2), static_cast<NetworkFamily>(index / 2), {true, true}};
  };
  const int own = 2 * static_cast<int>(shape.family) + static_cast<int>(shape.role);
  std::span<const int16_t> rest = kDefaultWeights;
  for (int earlier = 0; earlier < own; ++earlier) rest = rest.subspan(whole(earlier).perceptron().values(0).size());

  // A guide that is absent would read as zeros, so its columns of the first layer are left out.
  const Field outline = whole(own).perceptron();
  const Layer& first = outline.layers()[0];
  const size_t ownInputs = 2 * ownStencil(shape.role, shape.flat()).inputPairs(),
               guideInputs = (first.inputs - ownInputs) / kGuides;
  std::vector<int16_t> weights;
  for (size_t at = 0; at < outline.values(0).size(); ++at) {
    const size_t column = at % first.inputs;
    if (at >= first.biases || column < ownInputs || shape.guides[(column - ownInputs) / guideInputs])
      weights.push_back(rest[at]);
  }
  return {shape, std::move(weights)};
}

void putNetwork(ByteWriter& writer, const IntegerNetwork& network) {
  const NetworkShape& shape = network.shape();
  const std::vector<int16_t> usual = defaultNetwork(shape).weights();
  std::vector<int32_t> differences(usual.size());
  int32_t step = 0;
  for (size_t at = 0; at < usual.size(); ++at)
    step = std::gcd(step, differences[at] = network.weights()[at] - usual[at]);
  writer.putVarint(4 * static_cast<int>(shape.family) + (shape.guides[0] ? 1 : 0) + (shape.guides[1] ? 2 : 0));
  writer.putVarint(step);
  if (step == 0) return;
  for (int32_t& difference : differences) difference /= step;
  BitCoder coder = BitCoder::encoder();
  codeDifferences(coder, shape.perceptron(), differences);
  writer.putBlock(coder.finish());
}

IntegerNetwork getNetwork(ByteReader& reader, NetworkRole role, bool flat) {
  const size_t tag = reader.getCount(4 * static_cast<int>(NetworkFamily::Pixels) + 3, "as a network's shape");
  const NetworkShape shape{role, static_cast<NetworkFamily>(tag / 4), {tag % 2 == 1, tag / 2 % 2 == 1}};
  if (shape.flat() != flat) throw Error("the file is damaged: a network has the wrong shape");
  const auto step = static_cast<int64_t>(reader.getCount(2 * kMaxNetworkWeight, "as a network's step"));
  IntegerNetwork usual = defaultNetwork(shape);
  if (step == 0) return usual;
  std::vector<int16_t> weights = usual.weights();
  std::vector<int32_t> differences(weights.size());
  BitCoder coder = BitCoder::decoder(reader.getBlock());
  codeDifferences(coder, shape.perceptron(), differences);
  for (size_t at = 0; at < weights.size(); ++at) {
    const int64_t weight = weights[at] + step * differences[at];
    if (std::abs(weight) > kMaxNetworkWeight) throw Error("the file is damaged: a network's weight is out of range");
    weights[at] = static_cast<int16_t>(weight);
  }
  return {shape, std::move(weights)};
}

}  // namespace skewfield
