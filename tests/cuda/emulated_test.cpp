#include <cuda_runtime.h>

#include "api/devices.hpp"
#include "core/base/parallel.hpp"
#include "core/field/initialise.hpp"
#include "core/file/files.hpp"
#include "cpu/backend.hpp"
#include "cuda/backend.hpp"
#include "tests/backend/conformance.hpp"
#include "tests/support/files.hpp"
#include "tests/support/plain_photos.hpp"
#include "tests/support/random_fields.hpp"

namespace skewfield::testing {
namespace {

using emulator::machine;
using ::testing::HasSubstr;

INSTANTIATE_TEST_SUITE_P(Cuda, Conformance, ::testing::Values(BackendCase{"Emulated", cuda::makeBackend, true}),
                         ::testing::PrintToStringParamName());

class EmulatedCuda : public ::testing::Test {
 protected:
  void TearDown() override { emulator::reset(); }

  std::string chosen(std::string_view device) {
    return api::chooseBackend(device, {.onNote = [&](const std::string& note) { notes += note; }})->name();
  }
  void expectFallBack(const std::string& reason) {
    EXPECT_THAT(chosen("auto"), HasSubstr("CPU"));
    EXPECT_THAT(std::exchange(notes, ""), HasSubstr(reason));
    EXPECT_THAT([&] { chosen("cuda"); }, failsWith(reason));
    machine = {};
  }

  std::string notes;
};

TEST_F(EmulatedCuda, AutoTakesACardThatPassesTheSelfTest) {
  EXPECT_EQ(chosen("auto"), "CUDA (emulated card)");
  EXPECT_EQ(notes, "");
  size_t declared = 0;
  for (const auto& file : std::filesystem::directory_iterator(sourceFile("cuda"))) {
    const std::string text = readFile(file.path());
    for (size_t at = 0; (at = text.find("__global__", at)) != std::string::npos; ++at) ++declared;
  }
  EXPECT_EQ(machine.kernels.size(), declared) << "the self-test must run every kernel";
}

TEST_F(EmulatedCuda, TheWorkGoesToTheCardThatWasInspectedAndTheCallerKeepsItsOwn) {
  machine.cards = 2;
  ASSERT_EQ(cudaSetDevice(1), cudaSuccess);
  withThreads(1, [&] { EXPECT_EQ(chosen("cuda"), "CUDA (emulated card)"); });
  int current = 0;
  cudaGetDevice(&current);
  EXPECT_EQ(current, 1);
}

TEST_F(EmulatedCuda, WithoutACardAutoIsSilentAndCudaSaysWhy) {
  machine.cards = 0;
  EXPECT_THAT([&] { chosen("cuda"); }, failsWith("no NVIDIA card"));
  machine.driver = 0;
  EXPECT_THAT([&] { chosen("cuda"); }, failsWith("no NVIDIA driver"));
  EXPECT_THAT(chosen("auto"), HasSubstr("CPU"));
  EXPECT_EQ(notes, "");
}

TEST_F(EmulatedCuda, ACardThatCannotBeUsedIsPassedOverWithTheReason) {
  machine.driver = 12020;
  expectFallBack("CUDA 12.2");
  machine.capability = 61;
  expectFallBack("capability 6.1");
  machine.memory = 20000;
  expectFallBack("lower --quality");
  machine.failsLaunches = true;
  expectFallBack("starting a kernel: launch failure");
  machine.corruptsDownloads = true;
  expectFallBack("failed its self-test");
}

TEST_F(EmulatedCuda, StepsAndNewSamplesNeitherAllocateNorWait) {
  const Field field = assortedFields().back().field;
  const Samples samples = smoothSamples(field, 40, 1);
  const auto backend = cuda::makeBackend();
  const auto pool = backend->pool(samples.layout(), 120);
  const auto trainer = backend->trainer(field, 40);
  pool->write(0, samples);
  pool->write(40, samples);
  machine = {};
  for (int step = 0; step < 3; ++step) {
    trainer->forwardBackward({pool.get(), 0, 40});
    trainer->update(std::vector<GroupUpdate>(field.groups().size()));
  }
  EXPECT_EQ(machine.hostWaits, 0);
  pool->write(80, samples);
  EXPECT_EQ(machine.allocations, 0);
  EXPECT_EQ(machine.kernelsRun, 0) << "the upload waited for the steps";
}

/// Steps of 40 rays through half a cube of fog.
struct RaySteps {
  static constexpr size_t kRays = 40, kProbes = 8;

  explicit RaySteps(const Backend& backend) : scene(backend) {
    initialiseRandomly(field, 1);
    std::fill_n(cells.words.begin(), cells.words.size() / 2, ~0U);
    medium = {0, 1.0F / 4, cells};
    rays = backend.rayTrainer(field, shader, 128);
    rays->enter(medium);
  }
  void step(uint64_t seed, size_t samples = 4 * kRays) {
    rays->forwardBackward(*scene.source, {{kRays, seed}, {.gradientScale = 1e-4F}, samples, kProbes});
    rays->update(std::vector<GroupUpdate>(2, {.learningRate = 0.02F}), {.learningRate = 0.02F});
    rays->downloadReport(report);
  }

  PlainPhotos scene;
  Field field{Lattice::Simplex, 3, {Level::hashed(3, 4, 6)}, {.hiddenLayers = 1, .outputs = kRadianceOutputs}};
  ViewShader shader = ViewShader::initial(2);
  Occupancy cells;
  Medium medium{0, 1, cells};
  std::unique_ptr<RayTrainer> rays;
  RayReport report;
};

/// docs/cuda.md builds its model on these counts.
TEST_F(EmulatedCuda, ARadianceStepWaitsOnceAndCopiesOnlyItsReport) {
  const auto backend = cuda::makeBackend();
  RaySteps steps(*backend);
  steps.step(0);
  for (const bool corrected : {false, true}) {
    machine = {};
    if (corrected) steps.scene.source->correct(steps.scene.uses);
    steps.step(1);
    EXPECT_EQ(machine.hostWaits, 1);
    EXPECT_EQ(machine.allocations, 0);
    EXPECT_EQ(machine.launches, 31);
    EXPECT_EQ(machine.bytesUp, corrected ? 2 * sizeof(PhotoUse) : 0);
    EXPECT_EQ(machine.bytesDown, 92 + 76 * RaySteps::kProbes);
    EXPECT_GT(steps.report.totals.learned, 0U);
  }
  machine = {};
  steps.rays->downloadMarks();
  EXPECT_EQ(machine.kernelsRun, 6) << "the report waited for the backward pass";
}

TEST_F(EmulatedCuda, RaysWithoutRoomAreLeftOutAndLaterStepsHaveMore) {
  const auto backend = cuda::makeBackend();
  RaySteps steps(*backend);
  steps.step(0, 8);
  EXPECT_GT(steps.report.totals.cut, 0U);
  EXPECT_NEAR(steps.report.totals.weight, RaySteps::kRays - steps.report.totals.cut, 1e-3);
  for (int again = 0; again < 4; ++again) steps.step(0, 8);
  EXPECT_EQ(steps.report.totals.cut, 0U);
}

}  // namespace
}  // namespace skewfield::testing
