#include "tests/support/random_fields.hpp"

#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "tests/support/reference_field.hpp"

namespace skewfield::testing {
namespace {

Level sparseLevel(int dims, float scale, int features, Random& random) {
  std::vector<Vertex> vertices(150);
  for (Vertex& vertex : vertices) {
    for (int axis = 0; axis < dims; ++axis) vertex[axis] = static_cast<int>(random.uniform(0, 2 * scale));
  }
  return Level::sparse(scale, features, vertices);
}

Field randomField(Lattice lattice, int dims, std::vector<Level> levels, Network network, Random& random) {
  Field field(lattice, dims, std::move(levels), network);
  initialiseRandomly(field, random.bits());
  for (size_t group = 0; group < field.groups().size(); ++group) {
    for (float& value : field.values(group)) value += random.uniform(-1, 1) * (group == 0 ? 0.1F : 1);
  }
  return field;
}

}  // namespace

std::vector<NamedField> assortedFields() {
  Random random(7);
  std::vector<NamedField> fields;
  for (const Lattice lattice : {Lattice::Simplex, Lattice::Grid}) {
    for (int dims = kMinDims; dims <= kMaxDims; ++dims) {
      std::vector<Level> levels{Level::hashed(2.5F, 2, 6), Level::hashed(9, 1, 8), Level::hashed(5, 4, 5)};
      if (dims <= kMaxSparseDims) {
        for (const int features : {1, 2, 4}) levels.push_back(sparseLevel(dims, 3, features, random));
      }
      const Network network{dims == 3 ? 32 : dims == 4 ? 48 : 16, 1 + dims % 2, dims % 3 + 1};
      fields.push_back({std::string(lattice == Lattice::Grid ? "grid " : "simplex ") + std::to_string(dims) + "D",
                        randomField(lattice, dims, levels, network, random)});
    }
  }
  fields.push_back({"largest", randomField(Lattice::Simplex, 3, std::vector(16, Level::hashed(4, 4, 4)),
                                           {kMaxWidth, kMaxHiddenLayers, kMaxOutputs}, random)});
  fields.push_back({"smallest", randomField(Lattice::Simplex, 3, {Level::hashed(4, 1, 4)}, {16, 1, 1}, random)});
  return fields;
}

Samples smoothSamples(const Field& field, size_t count, uint64_t seed) {
  const SampleLayout layout{field.dims(), field.outputs()};
  const ReferenceField reference(field);
  Samples samples(layout, count);
  Random random(seed);
  std::vector<double> point(layout.dims);
  for (size_t sample = 0; sample < count; ++sample) {
    do {
      for (int axis = 0; axis < layout.dims; ++axis) point[axis] = samples.plane(axis)[sample] = random.uniform();
    } while (reference.evaluate(point).clearance < 2e-4);
    for (int output = 0; output < layout.outputs; ++output)
      samples.plane(layout.target(output))[sample] = random.uniform(-1, 1);
    samples.plane(layout.weight())[sample] = random.uniform(0.1F, 2);
    samples.plane(layout.tolerance())[sample] = random.uniform();
  }
  return samples;
}

std::vector<float> pointsOf(const Samples& samples) {
  std::vector<float> points;
  for (size_t sample = 0; sample < samples.count(); ++sample) {
    for (int axis = 0; axis < samples.layout().dims; ++axis) points.push_back(samples.plane(axis)[sample]);
  }
  return points;
}

}  // namespace skewfield::testing
