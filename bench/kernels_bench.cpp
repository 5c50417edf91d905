// Throughput of the back ends on the reference network: 3D, 8 levels of 2 features, tables of 2^15,
// resolutions 8 to 512, and a 16-32-32-1 network. All but train/one_thread run on two threads.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <atomic>

#include "bench/fma_peak.hpp"
#include "bench/hashed_field.hpp"
#include "core/base/parallel.hpp"
#include "core/base/random.hpp"
#include "cpu/backend.hpp"
#include "cpu/queries/kernels.hpp"
#include "cuda/backend.hpp"

namespace skewfield {
namespace {

constexpr int kThreads = 2;
constexpr size_t kBatch = 16384;
constexpr size_t kSamples = 16 * kBatch;

using MakeBackend = std::unique_ptr<Backend> (*)();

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
void train(benchmark::State& state, const Backend& backend, Lattice lattice, size_t batch = kBatch) {
  Field field = HashedShape{}.field(lattice);
  const auto pool = backend.pool({}, kSamples);
  pool->write(0, sphereSamples());
  const auto trainer = backend.trainer(field, batch);
  const std::vector<GroupUpdate> updates(field.groups().size(), {.learningRate = 1e-3F});
  while (state.KeepRunning()) {
    for (size_t first = 0; first < kSamples; first += batch) {
      trainer->forwardBackward({pool.get(), first, batch});
      trainer->update(updates);
    }
    trainer->downloadParameters(field.parameters());
  }
}

std::vector<float> randomPoints(int dims) {
  std::vector<float> points(dims * kSamples);
  Random random(1);
  for (float& coordinate : points) coordinate = random.uniform();
  return points;
}

void evaluate(benchmark::State& state, const Backend& backend, Lattice lattice) {
  const Field field = HashedShape{}.field(lattice);
  const auto evaluator = backend.evaluator(field);
  const std::vector<float> points = randomPoints(3);
  std::vector<float> values(kSamples);
  while (state.KeepRunning()) evaluator->evaluate(points, values, {});
}

void encode(benchmark::State& state, Lattice lattice, int dims) {
  const Field field = HashedShape{.dims = dims}.field(lattice);
  const std::vector<float> points = randomPoints(dims);
  const cpu::QueryKernels& kernels = cpu::bestQueryKernels();
  while (state.KeepRunning()) {
    parallelRuns(kSamples, cpu::kLongestRun, [&](size_t begin, size_t end) {
      kernels.encode(field, &points[begin * dims], static_cast<int>(end - begin));
    });
  }
}

void fmaPeak(benchmark::State& state) {
  std::atomic<int64_t> done = 0;
  while (state.KeepRunning()) parallelFor(64, [&](size_t /*task*/) { done += multiplyAndAdd(1 << 16); });
  state.SetItemsProcessed(done);
}

struct Machine {
  std::string prefix;
  MakeBackend makeBackend = cpu::makeBackend;
  int threads = kThreads;
  int64_t disabledTargets = 0;
};

void addCase(const Machine& machine, const std::string& name, const std::function<void(benchmark::State&)>& run) {
  const auto timed = [=](benchmark::State& state) {
    hwy::DisableTargets(machine.disabledTargets);
    withThreads(machine.threads, [&] { run(state); });
    if (state.items_processed() == 0) state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(kSamples));
  };
  benchmark::RegisterBenchmark((machine.prefix + name).c_str(), timed)->UseRealTime()->Unit(benchmark::kMillisecond);
}

void addFieldCases(const Machine& machine) {
  for (const Lattice lattice : {Lattice::Simplex, Lattice::Grid}) {
    const std::string name = lattice == Lattice::Simplex ? "reference" : "grid";
    addCase(machine, "train/" + name, [=](benchmark::State& state) { train(state, *machine.makeBackend(), lattice); });
    addCase(machine, "evaluate/" + name,
            [=](benchmark::State& state) { evaluate(state, *machine.makeBackend(), lattice); });
  }
}

void addBatchCases(const Machine& machine) {
  for (const size_t batch : {4 * kBatch, 16 * kBatch}) {
    addCase(machine, fmt::format("train/batch/{}", batch),
            [=](benchmark::State& state) { train(state, *machine.makeBackend(), Lattice::Simplex, batch); });
  }
}

void addCpuCases() {
  addFieldCases({});
  addCase({.threads = 1}, "train/one_thread",
          [](benchmark::State& state) { train(state, *cpu::makeBackend(), Lattice::Simplex); });
  addBatchCases({});
  addCase({}, "fma", fmaPeak);
  for (int dims = kMinDims; dims <= kMaxDims; ++dims) {
    for (const Lattice lattice : {Lattice::Simplex, Lattice::Grid})
      addCase({}, fmt::format("encode/{}/{}", nameOf(lattice), dims),
              [=](benchmark::State& state) { encode(state, lattice, dims); });
  }
  if ((hwy::SupportedTargets() & HWY_AVX3) == 0) return;
  // Wider instruction sets have lower bits.
  const Machine narrow{.prefix = "avx2/", .disabledTargets = HWY_AVX2 - 1};
  addFieldCases(narrow);
  addCase(narrow, "fma", fmaPeak);
}

}  // namespace
}  // namespace skewfield

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  skewfield::addCpuCases();
  try {
    skewfield::cuda::makeBackend();
    skewfield::addFieldCases({"cuda/", skewfield::cuda::makeBackend});
    skewfield::addBatchCases({"cuda/", skewfield::cuda::makeBackend});
  } catch (const skewfield::Error& error) {
    fmt::print(stderr, "Skipping the cuda/ cases: {}\n", error.what());
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
