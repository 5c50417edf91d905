#include "cuda/device_field.hpp"

namespace skewfield::cuda {
namespace {

static_assert(kMaxOutputs == kSide && kWidthMultiple % kSide == 0, "the kernels count on these paddings");

int padded(int units) { return (units + kSide - 1) / kSide * kSide; }

}  // namespace

DeviceField::DeviceField(const Field& field, const Stream& stream)
    : parameters_(field.parameters().size()), view_{field.lattice(), field.dims(), field.outputs()} {
  parameters_.upload(field.parameters(), stream);
  for (const Level& level : field.levels()) {
    SlotFinder finder = level.finder();
    if (level.index) {
      finder.pilots = pilots_.emplace_back().assign(level.index->pilots(), stream);
      finder.runs = runs_.emplace_back().assign(level.index->runs(), stream);
    }
    const int index = view_.levelCount++;
    view_.levels[index] = {finder, level.scale, level.features, field.firstFeature(index), field.tableOffset(index)};
  }
  for (const Layer& layer : field.layers()) {
    const int inputs = padded(layer.inputs), outputs = padded(layer.outputs);
    view_.layers[view_.layerCount++] = {layer, inputs, outputs, view_.paddedSize, view_.rowCount};
    view_.paddedSize += (inputs + 1) * outputs;
    view_.rowCount += inputs;
  }
  view_.rowCount += kMaxOutputs;
  highWeights_.reserve(view_.paddedSize);
  lowWeights_.reserve(view_.paddedSize);
  view_.parameters = parameters_.data();
  view_.highWeights = highWeights_.data();
  view_.lowWeights = lowWeights_.data();
  launchPackWeights(view_, stream);
}

}  // namespace skewfield::cuda
