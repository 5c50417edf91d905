#include <cuda_runtime.h>

#include "api/devices.hpp"
#include "cuda/backend.hpp"
#include "tests/backend/conformance.hpp"
#include "tests/support/files.hpp"
#include "tests/support/random_fields.hpp"

namespace skewfield::testing {
namespace {

using emulator::machine;
using ::testing::HasSubstr;

INSTANTIATE_TEST_SUITE_P(Cuda, Conformance, ::testing::Values(BackendCase{"Emulated", cuda::makeBackend, true}),
                         ::testing::PrintToStringParamName());

class EmulatedCuda : public ::testing::Test {
 protected:
  void TearDown() override { machine = {}; }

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
  EXPECT_GT(machine.kernelsRun, 0);
  EXPECT_EQ(notes, "");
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

}  // namespace
}  // namespace skewfield::testing
