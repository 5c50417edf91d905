#include "core/field/backend_check.hpp"

#include <array>

#include "core/base/error.hpp"
#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "core/field/support.hpp"

namespace skewfield {
namespace {

constexpr size_t kPoints = 333;

struct Result {
  const char* name;
  /// Of the root mean square. Gradients jump where rounding puts a point on the other side of a face or a ReLU.
  double tolerance;
  std::vector<float> numbers;
};

std::array<Result, 4> exercise(const Backend& backend, Field field) {
  Random random(1);
  Samples samples({}, kPoints);
  std::vector<float> points, values(kPoints), slopes(3 * kPoints), gradients(field.parameters().size()), counted;
  for (size_t sample = 0; sample < kPoints; ++sample) {
    for (int axis = 0; axis < 3; ++axis) points.push_back(samples.plane(axis)[sample] = random.uniform());
    samples.plane(samples.layout().target(0))[sample] = random.uniform(-1, 1);
  }
  backend.evaluator(field)->evaluate(points, values, slopes);

  const auto pool = backend.pool({}, kPoints);
  pool->write(0, samples);
  const auto trainer = backend.trainer(field, kPoints);
  trainer->forwardBackward({pool.get(), 0, kPoints});
  trainer->downloadGradients(gradients);
  for (const auto [offset, count] : field.groups())
    counted.insert(counted.end(), &gradients[offset], &gradients[offset] + count);
  trainer->update(std::vector<GroupUpdate>(field.groups().size(), {.learningRate = 0.01F}));
  std::vector<float> changes(gradients.size());
  trainer->downloadParameters(changes);
  for (size_t at = 0; at < changes.size(); ++at) changes[at] -= field.parameters()[at];
  return {{{"values", 1e-4, values},
           {"point gradients", 0.05, slopes},
           {"parameter gradients", 0.02, counted},
           {"updates", 0.1, changes}}};
}

}  // namespace

void checkAgreement(const Backend& candidate, const Backend& trusted) {
  for (const Lattice lattice : {Lattice::Simplex, Lattice::Grid}) {
    const Level sparse = Level::sparse(4, 1, verticesCovering(lattice, 4, {{}, Vec3f::all(0.6F)}));
    Field field(lattice, 3, {Level::hashed(3, 2, 6), sparse, Level::hashed(9, 4, 7)}, {.width = 32});
    initialiseRandomly(field, 1);
    Random random(2);
    for (size_t group = 1; group < field.groups().size(); ++group) {
      for (float& value : field.values(group)) value = random.uniform(-1, 1);
    }
    const auto actual = exercise(candidate, field), expected = exercise(trusted, field);
    for (size_t result = 0; result < expected.size(); ++result) {
      double difference = 0, size = 0;
      for (size_t at = 0; at < expected[result].numbers.size(); ++at) {
        difference += std::pow(actual[result].numbers[at] - expected[result].numbers[at], 2);
        size += std::pow(expected[result].numbers[at], 2);
      }
      if (!(std::sqrt(difference / size) <= expected[result].tolerance)) {
        throw Error("{} failed its self-test: its {} differ from the CPU's by {:.2g}%", candidate.name(),
                    expected[result].name, 100 * std::sqrt(difference / size));
      }
    }
  }
}

}  // namespace skewfield
