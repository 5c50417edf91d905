// Whole jobs on the emulated card, as small as they can be.
#include <cuda_runtime.h>

#include <fstream>

#include "tests/support/jobs.hpp"

namespace skewfield::testing {
namespace {

struct FitCase {
  std::string name;
  Path (*makeInput)(const Scratch&);
  Flags flags;

  friend std::ostream& operator<<(std::ostream& stream, const FitCase& fit) { return stream << fit.name; }
};

Path mesh(const Scratch& /*scratch*/) { return sourceFile("tests/fuzz/seeds/box.obj"); }
Path photos(const Scratch& /*scratch*/) { return sourceFile("example_scenes/lighthouse"); }

Path volume(const Scratch& scratch) {
  run({"bake", sourceFile("tests/frozen/density_v2.skf"), "-o", scratch / "in.vdb"});
  return scratch / "in.vdb";
}

Path sequence(const Scratch& scratch) {
  run({"bake", sourceFile("tests/frozen/sequence_v2.skf"), "-o", scratch / "in#.vdb"});
  return scratch / "in#.vdb";
}

Path image(const Scratch& scratch) {
  run({"render", sourceFile("tests/frozen/radiance_v1.skf"), "-o", scratch / "in.png", "--width", "128", "--height",
       "128"});
  return scratch / "in.png";
}

Path table(const Scratch& scratch) {
  std::ofstream rows(scratch / "in.csv");
  rows << "x,y,value\n";
  for (int row = 0; row < 256; ++row) rows << row % 16 << ',' << row / 16 << ',' << row % 16 * (row / 16) << '\n';
  return scratch / "in.csv";
}

class EmulatedFit : public ::testing::TestWithParam<FitCase> {
 protected:
  void TearDown() override { emulator::reset(); }

  nlohmann::json fit(const std::string& device) const {
    // The emulator has one set of fibres.
    return run({"fit", input_, "-o", scratch_ / "model.skf", "--device", device, "--threads", "1"}, GetParam().flags);
  }

  /// The card's batches and rounding differ, so only the gross result is the same.
  static void expectAlike(const nlohmann::json& actual, const nlohmann::json& expected) {
    EXPECT_NEAR(actual["bytes"].get<double>() / expected["bytes"].get<double>(), 1, 0.25);
    if (expected.contains("mean")) {
      EXPECT_LT(actual["mean"].get<double>(), 1.25 * expected["mean"].get<double>());
    } else {
      const auto psnrOf = [](const nlohmann::json& report) {
        return (report.contains("grids") ? report["grids"][0] : report).at("psnr").get<double>();
      };
      EXPECT_GT(psnrOf(actual), psnrOf(expected) - 1.5);
    }
  }

 private:
  Scratch scratch_;
  Path input_ = GetParam().makeInput(scratch_);
};

TEST_P(EmulatedFit, MatchesTheCpuAndSurvivesTheLossOfTheCard) {
  using emulator::machine;
  const nlohmann::json onCpu = fit("cpu");
  api::chooseBackend("cuda", {});
  const long selfTest = std::exchange(machine.launches, 0);

  const nlohmann::json onCard = fit("auto");
  EXPECT_EQ(onCard["device"], "CUDA (emulated card)");
  EXPECT_THAT(onCard["notes"].dump(), ::testing::Not(::testing::HasSubstr("CPU")));
  expectAlike(onCard, onCpu);
  const long fitting = std::exchange(machine.launches, 0) - selfTest;
  ASSERT_GT(fitting, 0);

  machine.failsAtLaunch = selfTest + fitting / 4;
  const nlohmann::json moved = fit("auto");
  EXPECT_THAT(moved["notes"].dump(), ::testing::HasSubstr("going on with the CPU"));
  expectAlike(moved, onCpu);
}

INSTANTIATE_TEST_SUITE_P(
    EveryKind, EmulatedFit,
    ::testing::Values(FitCase{"Mesh", mesh, {"--storage", "field", "--error", "0.01", "--steps", "2"}},
                      FitCase{"Volume", volume, {"--storage", "field", "--steps", "2"}},
                      FitCase{"Sequence", sequence, {"--storage", "field", "--steps", "2", "--frames", "1-2"}},
                      FitCase{"Image", image, {"--psnr", "45", "--steps", "8"}},
                      FitCase{"Radiance", photos, {"--downscale", "16", "--steps", "1", "--holdout", "100"}},
                      FitCase{"Function", table, {"--dimensions", "2", "--steps", "8"}}),
    ::testing::PrintToStringParamName());

}  // namespace
}  // namespace skewfield::testing
