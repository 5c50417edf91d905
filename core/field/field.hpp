#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "core/base/large_vector.hpp"
#include "core/lattice/cell.hpp"
#include "core/lattice/sparse_index.hpp"

namespace skewfield {

constexpr int kMaxLevels = 32;
constexpr int kMaxFeatures = 4;
constexpr int kMaxWidth = 64;    ///< of any layer, the encoding included
constexpr int kMaxInputs = 112;  ///< of a perceptron that has no encoding
constexpr int kMaxHiddenLayers = 3;
constexpr int kMaxOutputs = 16;
constexpr int kWidthMultiple = 16;

/// One resolution of the encoding: a table of `features` numbers (1, 2 or 4) per slot.
struct Level {
  static Level hashed(float scale, int features, int tableBits);
  static Level sparse(float scale, int features, const std::vector<Vertex>& vertices);

  SlotFinder finder() const;
  size_t parameterCount() const { return size_t{finder().slots} * features; }

  float scale = 1;  ///< lattice cells per unit of the skewed position
  int features = 1;
  int tableBits = 0;                         ///< of a hashed level
  std::shared_ptr<const SparseIndex> index;  ///< of a sparse level
  float step = 0;                            ///< once quantised, every entry is a whole multiple of this
};

/// A multilayer perceptron with ReLU on its hidden layers.
struct Network {
  int width = 16;
  int hiddenLayers = 2;
  int outputs = 1;
  float step = 0;  ///< as Level::step
};

/// Where one layer lies in the parameters: `outputs` rows of `inputs` weights, then `outputs` biases.
struct Layer {
  int inputs = 0, outputs = 0;
  size_t weights = 0, biases = 0;
};

/// A run of parameters that share a learning rate and a quantisation step: the network, or one level's table.
struct Group {
  size_t offset = 0, count = 0;
};

/// A function of `dims` coordinates in [0, 1]: its description, and all its parameters in one flat buffer.
class Field {
 public:
  /// All parameters start at zero. Throws if the description is past the limits above.
  Field(Lattice lattice, int dims, std::vector<Level> levels, Network network);

  /// A network alone, with no levels: its "coordinates" go straight into the first layer. It can be trained, and not
  /// evaluated.
  static Field perceptron(int inputs, Network network) { return {inputs, network}; }

  Lattice lattice() const { return lattice_; }
  int dims() const { return dims_; }
  int outputs() const { return network_.outputs; }
  int encodingWidth() const { return layers_.front().inputs; }
  const Network& network() const { return network_; }
  const std::vector<Level>& levels() const { return levels_; }
  const std::vector<Layer>& layers() const { return layers_; }
  /// The network, then each level. Gaps between groups hold the spare slots and stay zero.
  const std::vector<Group>& groups() const { return groups_; }
  size_t tableOffset(size_t level) const { return groups_[level + 1].offset; }
  /// Where a level's features start among the network's inputs.
  int firstFeature(size_t level) const;

  std::span<float> parameters() { return parameters_; }
  std::span<const float> parameters() const { return parameters_; }
  std::span<float> values(size_t group) { return parameters().subspan(groups_[group].offset, groups_[group].count); }
  std::span<const float> values(size_t group) const {
    return parameters().subspan(groups_[group].offset, groups_[group].count);
  }
  float step(size_t group) const { return group == 0 ? network_.step : levels_[group - 1].step; }
  /// Rounds a group's values to whole multiples of `step`.
  void quantise(size_t group, float step);

 private:
  Field(int inputs, Network network);

  void layOut(int inputs);

  Lattice lattice_;
  int dims_;
  std::vector<Level> levels_;
  Network network_;
  std::vector<Layer> layers_;
  std::vector<Group> groups_;
  LargeVector<float> parameters_;
};

}  // namespace skewfield
