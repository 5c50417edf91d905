// Throughput of the back ends on the reference network: 3D, 8 levels of 2 features, tables of 2^15,
// resolutions 8 to 512, and a 16-32-32-1 network. Everything runs on two threads.
#include <benchmark/benchmark.h>

#include <cmath>

#include "core/base/parallel.hpp"
#include "core/base/random.hpp"
#include "core/field/initialise.hpp"
#include "cpu/backend.hpp"
#include "cuda/backend.hpp"

namespace skewfield {
namespace {

constexpr int kThreads = 2;
constexpr size_t kBatch = 16384;
constexpr size_t kSamples = 16 * kBatch;

using MakeBackend = std::unique_ptr<Backend> (*)();

Field referenceField(Lattice lattice) {
  constexpr int kLevels = 8;
  std::vector<Level> levels;
  levels.reserve(kLevels);
  for (int level = 0; level < kLevels; ++level) {
    levels.push_back(Level::hashed(latticeScale(lattice, 3, 8 * std::pow(64.0, level / (kLevels - 1.0))), 2, 15));
  }
  Field field(lattice, 3, levels, {.width = 32, .hiddenLayers = 2});
  initialiseRandomly(field, 1);
  return field;
}

Samples sphereSamples() {
  Samples samples({}, kSamples);
  Random random(1);
  for (size_t sample = 0; sample < kSamples; ++sample) {
    const Vec3f point = random.inside({{}, Vec3f::all(1)});
    for (int axis = 0; axis < 3; ++axis) samples.plane(axis)[sample] = point[axis];
    samples.plane(3)[sample] = length(point - Vec3f::all(0.5F)) - 0.3F;
  }
  return samples;
}

/// Whole steps (forward, backward and Adam). The download after each pass over the pool waits for the device.
void train(benchmark::State& state, const Backend& backend, Lattice lattice) {
  Field field = referenceField(lattice);
  const auto pool = backend.pool({}, kSamples);
  pool->write(0, sphereSamples());
  const auto trainer = backend.trainer(field, kBatch);
  const std::vector<GroupUpdate> updates(field.groups().size(), {.learningRate = 1e-3F});
  while (state.KeepRunning()) {
    for (size_t first = 0; first < kSamples; first += kBatch) {
      trainer->forwardBackward({pool.get(), first, kBatch});
      trainer->update(updates);
    }
    trainer->downloadParameters(field.parameters());
  }
}

void evaluate(benchmark::State& state, const Backend& backend, Lattice lattice) {
  const Field field = referenceField(lattice);
  const auto evaluator = backend.evaluator(field);
  std::vector<float> points(3 * kSamples), values(kSamples);
  Random random(1);
  for (float& coordinate : points) coordinate = random.uniform();
  while (state.KeepRunning()) evaluator->evaluate(points, values, {});
}

void addCase(const std::string& name, decltype(train)* run, MakeBackend makeBackend, Lattice lattice) {
  benchmark::RegisterBenchmark(name.c_str(),
                               [=](benchmark::State& state) {
                                 withThreads(kThreads, [&] { run(state, *makeBackend(), lattice); });
                                 state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(kSamples));
                               })
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

void addCases(const std::string& device, MakeBackend makeBackend) {
  addCase(device + "train/reference", train, makeBackend, Lattice::Simplex);
  addCase(device + "evaluate/reference", evaluate, makeBackend, Lattice::Simplex);
  addCase(device + "train/grid", train, makeBackend, Lattice::Grid);
  addCase(device + "evaluate/grid", evaluate, makeBackend, Lattice::Grid);
}

}  // namespace
}  // namespace skewfield

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  skewfield::addCases("", skewfield::cpu::makeBackend);
  try {
    skewfield::cuda::makeBackend();
    skewfield::addCases("cuda/", skewfield::cuda::makeBackend);
  } catch (const skewfield::Error& error) {
    fmt::print(stderr, "Skipping the cuda/ cases: {}\n", error.what());
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
