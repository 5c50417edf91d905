// The shared library, through its two headers alone.
#include <gmock/gmock.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <future>
#include <random>
#include <skewfield.hpp>

namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Throws;
using testing::ThrowsMessage;

const std::string kBox = SKEWFIELD_SOURCE_DIR "/tests/frozen/box_simplex_v1.skf";
const std::string kSequence = SKEWFIELD_SOURCE_DIR "/tests/frozen/sequence_v1.skf";
const std::string kMesh = SKEWFIELD_SOURCE_DIR "/tests/fuzz/seeds/box.obj";

std::string bytesOf(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

auto failsAs(skf_status status) { return Throws<skf::Error>(testing::Property(&skf::Error::status, status)); }

class PublicApi : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove_all(folder_); }
  std::string scratch(const char* name) const { return folder_ + "/" + name; }

 private:
  std::string folder_ = testing::TempDir() + "skewfield-api-" + std::to_string(getpid());
};

/// Reads a density at many points, and returns the mean of the bounds there over the mean density.
double expectWithinBounds(const skf::Model& model, const std::array<int, 3>& cells) {
  constexpr size_t kCount = 400'000;
  std::vector<float> bounds(static_cast<size_t>(cells[0]) * cells[1] * cells[2]);
  model.densityBounds(cells, bounds.data());
  const std::array<double, 6> box = model.bounds();
  std::vector<double> points, values(kCount), limits;
  std::mt19937 random(1);
  for (size_t at = 0; at < kCount; ++at) {
    size_t cell = 0, stride = 1;
    bool inside = true;
    for (int axis = 0; axis < 3; stride *= cells[axis++]) {
      const double share = std::uniform_real_distribution(-0.05, 1.05)(random);
      points.push_back(box[axis] + share * (box[3 + axis] - box[axis]));
      inside = inside && share >= 0 && share < 1;
      cell += inside ? stride * static_cast<size_t>(share * cells[axis]) : 0;
    }
    limits.push_back(inside ? bounds[cell] : 0);
  }
  model.evaluate(points.data(), kCount, values.data());
  double sum = 0, bounded = 0;
  size_t overs = 0;
  for (size_t at = 0; at < kCount; ++at)
    sum += values[at], bounded += limits[at], overs += values[at] > limits[at] ? 1 : 0;
  EXPECT_EQ(overs, 0U);
  return bounded / sum;
}

TEST_F(PublicApi, NoDensityPassesItsBound) {
  const std::string frames = SKEWFIELD_SOURCE_DIR "/tests/frozen/density_frames_v2.skf";
  for (const skf::Model& model : {skf::Model::open(SKEWFIELD_SOURCE_DIR "/tests/frozen/density_v2.skf"),
                                  skf::Model::open(frames, {"", 3}), skf::Model::openAt(frames, 2.4)}) {
    const double whole = expectWithinBounds(model, {1, 1, 1});
    EXPECT_LT(expectWithinBounds(model, {5, 9, 7}), whole);
    // Finer cells must save most of the collisions that one bound would waste.
    EXPECT_LT(expectWithinBounds(model, {90, 80, 70}), whole / 4);
  }
  float bound = 0;
  EXPECT_THAT([&] { skf::Model::open(kBox).densityBounds({1, 1, 1}, &bound); }, failsAs(SKF_WRONG_USAGE));
  EXPECT_THAT([&] { skf::Model::openAt(frames, 2).densityBounds({1, 0, 1}, &bound); }, failsAs(SKF_WRONG_USAGE));
  EXPECT_THAT([&] { skf::Model::openAt(frames, NAN); }, failsAs(SKF_FAILED));
}

/// Values and gradients along a diagonal that starts and ends outside.
template <typename Real = double>
std::vector<Real> diagonalOf(const skf::Model& model) {
  constexpr size_t kCount = 60;
  const std::array<double, 6> box = model.bounds();
  std::vector<Real> points, answers(4 * kCount);
  for (size_t at = 0; at < 3 * kCount; ++at) {
    const double share = static_cast<double>(at) / kCount - 1;
    points.push_back(static_cast<float>(box[at % 3] + share * (box[3 + at % 3] - box[at % 3])));
  }
  model.evaluate(points.data(), kCount, answers.data(), &answers[kCount]);
  return answers;
}

TEST_F(PublicApi, FloatsGiveWhatDoublesDo) {
  for (const std::string name : {"box_v2", "box_linear_v2", "density_v2"}) {
    const skf::Model model = skf::Model::open(SKEWFIELD_SOURCE_DIR "/tests/frozen/" + name + ".skf");
    const std::vector<double> wide = diagonalOf(model);
    EXPECT_EQ(diagonalOf<float>(model), std::vector<float>(wide.begin(), wide.end())) << name;
  }
}

TEST_F(PublicApi, AnOpenFileListsItsGridsAndFrames) {
  const skf::File sequence = skf::File::open(kSequence), box = skf::File::fromMemory(bytesOf(kBox)),
                  volume = skf::File::open(SKEWFIELD_SOURCE_DIR "/tests/frozen/volume_v2.skf");
  EXPECT_THAT(sequence.frames(), ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(sequence.grids(3), ElementsAre("density"));
  EXPECT_THAT(volume.frames(), ElementsAre());
  EXPECT_THAT(volume.grids(), ElementsAre("density", "flame", "velocity", "flags"));
  EXPECT_THAT(volume.model("velocity").channels(), ElementsAre("x", "y", "z"));
  EXPECT_THAT(box.grids(), ElementsAre());
  EXPECT_THAT([&] { sequence.grids(9); }, failsAs(SKF_FAILED));
  EXPECT_THAT([&] { skf::File::open(scratch("none.skf")); }, ThrowsMessage<skf::Error>(HasSubstr("none.skf")));
  EXPECT_EQ(skf_file_set_cache_budget(nullptr, 1), SKF_WRONG_USAGE);

  const std::function<void()> misuses[] = {[&] { sequence.grids(); },   [&] { sequence.model(); },
                                           [&] { volume.model(); },     [&] { volume.grids(1); },
                                           [&] { box.model("smoke"); }, [&] { box.model({}, 1); }};
  for (const auto& misuse : misuses) {
    EXPECT_THAT(misuse, failsAs(SKF_WRONG_USAGE));
    EXPECT_THAT(skf_last_error(), testing::Not(HasSubstr("--")));
  }
}

TEST_F(PublicApi, ModelsOfAnOpenFileAnswerAsLoneOnesDoOnAnyBudget) {
  for (const std::string name : {"sequence_v1", "sequence_v2", "sequence_field_v2", "density_frames_v2"}) {
    const std::string path = SKEWFIELD_SOURCE_DIR "/tests/frozen/" + name + ".skf";
    for (const size_t budget : {size_t{0}, size_t{1} << 30}) {
      const skf::File file = skf::File::open(path);
      file.setCacheBudget(budget);
      const auto agrees = [&](int frame) {
        return diagonalOf(file.model({}, frame)) == diagonalOf(skf::Model::open(path, {"", frame}));
      };
      std::vector<std::future<bool>> threads;
      for (const int frame : {3, 1, 2, 3, 1}) threads.push_back(std::async(std::launch::async, agrees, frame));
      for (auto& thread : threads) EXPECT_TRUE(thread.get()) << name;
      EXPECT_EQ(file.cacheBytes() > 0, budget > 0 && name != "sequence_v1") << name;
    }
    const skf::Model outliving = skf::File::open(path).model({}, 2);
    EXPECT_EQ(diagonalOf(outliving), diagonalOf(skf::Model::open(path, {"", 2}))) << name;
  }
}

TEST_F(PublicApi, AFunctionTakesPointsOfItsOwnDimensionAlone) {
  // Fitted to a + 2b + 3c - d + e over the unit box, and to a times b.
  const skf::Model model = skf::Model::open(SKEWFIELD_SOURCE_DIR "/tests/frozen/function_v2.skf");
  EXPECT_THAT(model.axes(), ElementsAre("a", "b", "c", "d", "e"));
  EXPECT_THAT(model.bounds(5), testing::Pointwise(testing::DoubleNear(0.01), {0, 0, 0, 0, 0, 1, 1, 1, 1, 1}));
  const double point[] = {0.5, 0.4, 0.3, 0.6, 0.7};
  std::vector<double> values(2), gradient(5);
  model.evaluate(5, point, 1, values.data(), gradient.data());
  EXPECT_THAT(values, testing::Pointwise(testing::DoubleNear(0.1), {2.3, 0.2}));
  EXPECT_THAT(gradient, testing::Pointwise(testing::DoubleNear(0.5), {1, 2, 3, -1, 1}));
  EXPECT_THAT([&] { model.evaluate(point, 1, values.data()); }, failsAs(SKF_WRONG_USAGE));
  EXPECT_THAT([&] { model.bounds(); }, failsAs(SKF_WRONG_USAGE));
}

TEST_F(PublicApi, AModelFromMemoryAnswersFromManyThreads) {
  const skf::Model model = skf::Model::fromMemory(bytesOf(kBox));
  EXPECT_THAT(model.channels(), ElementsAre("distance"));
  const std::array<double, 6> box = model.bounds();
  const double margin = (box[4] - box[1]) / 50;
  const auto above = [&](size_t count) {
    std::vector<float> points, values(count), gradients(3 * count);
    const auto height = [&](size_t at) { return margin * (static_cast<double>(at % 3) - 1); };
    for (size_t at = 0; at < count; ++at) {
      for (const double coordinate : {(box[0] + box[3]) / 2, box[4] + height(at), (box[2] + box[5]) / 2})
        points.push_back(static_cast<float>(coordinate));
    }
    model.evaluate(points.data(), count, values.data(), gradients.data());
    size_t wrong = 0;
    for (size_t at = 0; at < count; ++at)
      wrong += std::abs(values[at] - height(at)) < margin / 3 && gradients[3 * at + 1] > 0.7 ? 0 : 1;
    return wrong;
  };
  std::vector<std::future<size_t>> threads;
  for (const size_t count : {0, 1, 77, 5000, 70000, 70001})
    threads.push_back(std::async(std::launch::async, above, count));
  for (auto& thread : threads) EXPECT_EQ(thread.get(), 0U);
}

TEST_F(PublicApi, ClosestPointsAndRaysFindTheSurfaceFromManyThreads) {
  using testing::DoubleNear;
  const skf::Model model = skf::Model::open(SKEWFIELD_SOURCE_DIR "/tests/frozen/box_v2.skf");
  const auto check = [&] {
    const std::array<double, 3> origin{0.5, 2.25, 0.5}, down{0, -2, 0};
    std::array<double, 3> closest{}, normal{};
    double distance = 0;
    model.closestPoints(origin.data(), 1, closest.data());
    EXPECT_THAT(closest, ElementsAre(DoubleNear(0.5, 0.02), DoubleNear(2, 2e-3), DoubleNear(0.5, 0.02)));
    model.castRays(origin.data(), down.data(), 1, &distance, normal.data());
    EXPECT_NEAR(distance, 0.25, 2e-3);
    EXPECT_GT(normal[1], 0.99);
  };
  std::vector<std::future<void>> threads(4);
  for (auto& thread : threads) thread = std::async(std::launch::async, check);
  for (auto& thread : threads) thread.get();
  model.castRays(nullptr, nullptr, 0, nullptr);
  EXPECT_THAT([&] { model.closestPoints(nullptr, 1, nullptr); }, failsAs(SKF_WRONG_USAGE));
  EXPECT_THAT(
      [] {
        skf::Model::open(kSequence, {"density", 1}).closestPoints(nullptr, 0, nullptr);
      },
      failsAs(SKF_WRONG_USAGE));
}

TEST_F(PublicApi, AFrameOfASequenceIsChosen) {
  EXPECT_THAT([] { skf::Model::open(kSequence); }, failsAs(SKF_WRONG_USAGE));
  EXPECT_THAT(
      [] {
        skf::Model::open(kSequence, {"density", 99});
      },
      ThrowsMessage<skf::Error>(HasSubstr("no frame 99")));
  const auto centreOf = [](int frame) {
    const std::array<double, 3> point{};
    double value = 0;
    skf::Model::open(kSequence, {"density", frame}).evaluate(point.data(), 1, &value);
    return value;
  };
  EXPECT_NE(centreOf(1), centreOf(4));
}

TEST_F(PublicApi, FailuresAreStatusesWithAMessageForEachThread) {
  skf_model* model = nullptr;
  EXPECT_EQ(skf_open("missing.skf", nullptr, nullptr, &model), SKF_FAILED);
  std::async(std::launch::async, [] {
    EXPECT_EQ(skf_evaluate(nullptr, nullptr, 1, nullptr, nullptr), SKF_WRONG_USAGE);
  }).get();
  EXPECT_THAT(skf_last_error(), HasSubstr("missing.skf"));
  const std::string bytes = bytesOf(kBox);
  for (size_t size = 0; size < bytes.size(); size += 97)
    EXPECT_EQ(skf_open_memory(bytes.data(), size, nullptr, nullptr, &model), SKF_FAILED);
  EXPECT_EQ(model, nullptr);
  EXPECT_EQ(skf_fit(nullptr, "a.skf", nullptr, nullptr, nullptr, nullptr), SKF_WRONG_USAGE);
  EXPECT_THAT([&] { skf::fit(kMesh, scratch("a.skf"), {"--no-such-flag"}); }, failsAs(SKF_WRONG_USAGE));
  EXPECT_THAT(skf::run({"--help"}).text, HasSubstr("bake"));
}

using OwnedReport = std::unique_ptr<skf_report, void (*)(skf_report*)>;

/// Fits in memory, and opens what comes of it.
std::unique_ptr<skf_file, void (*)(skf_file*)> fitted(const skf_source& source, std::vector<const char*> flags) {
  flags.push_back(nullptr);
  skf_report* report = nullptr;
  EXPECT_EQ(skf_fit_source(&source, nullptr, flags.data(), nullptr, nullptr, &report), SKF_OK) << skf_last_error();
  const OwnedReport owned(report, skf_report_free);
  skf_file* file = nullptr;
  skf_file_open_memory(skf_report_array(report).data, skf_report_array(report).shape[0], "mine", &file);
  return {file, skf_file_close};
}

TEST_F(PublicApi, AJobTakesVoxelsAndGivesAModel) {
  const float values[] = {1, 2, 3, 4, 5, 6};
  const skf_source source{SKF_VOXELS, "heat", {values, SKF_FLOAT, 3, {1, 2, 3}}, {}, {0.5, 0.5, 0.5}, {10, 0, 0}};
  const auto file = fitted(source, {"--max-error", "0"});
  skf_model* model = nullptr;
  ASSERT_EQ(skf_file_model(file.get(), "heat", nullptr, &model), SKF_OK);
  const double point[] = {10, 0.5, 1};
  double value = 0;
  skf_evaluate(model, point, 1, &value, nullptr);
  skf_close(model);
  EXPECT_EQ(value, 6);
  const auto run = [&](const char* command, const skf_source* against, const char* output) {
    return skf_file_run(file.get(), command, against, output, nullptr, nullptr, nullptr, nullptr);
  };
  EXPECT_EQ(run("verify", &source, nullptr), SKF_OK);
  EXPECT_EQ(run("bake", nullptr, scratch("a.vdb").c_str()), SKF_OK);
  for (const char* command : {"bake", "fit", "merge", "eval", "--help", "nonsense"})
    EXPECT_EQ(run(command, nullptr, nullptr), SKF_WRONG_USAGE) << command;
  EXPECT_EQ(run("render", nullptr, ""), SKF_WRONG_USAGE);
  const skf_source pixels{SKF_PIXELS, nullptr, {values, SKF_FLOAT, 2, {2, 3}}};
  EXPECT_EQ(run("eval", &pixels, nullptr), SKF_FAILED);
  EXPECT_THAT(skf_last_error(), HasSubstr("a volume is compared with a volume"));
}

TEST_F(PublicApi, ABakeGivesPixelsBack) {
  const std::vector<uint16_t> pixels{0, 9, 300, 65535, 7, 8};
  const auto file = fitted({SKF_PIXELS, nullptr, {pixels.data(), SKF_UINT16, 2, {2, 3}}}, {"--max-error", "0"});
  skf_report* report = nullptr;
  ASSERT_EQ(skf_file_run(file.get(), "bake", nullptr, nullptr, nullptr, nullptr, nullptr, &report), SKF_OK);
  const OwnedReport owned(report, skf_report_free);
  const skf_array array = skf_report_array(report);
  ASSERT_EQ(std::tuple(array.type, array.axes, array.shape[0], array.shape[1]), std::tuple(SKF_UINT16, 2, 2, 3));
  const auto* first = static_cast<const uint16_t*>(array.data);
  EXPECT_EQ(std::vector(first, first + pixels.size()), pixels);
}

TEST_F(PublicApi, ArraysOfTheWrongFormAreRefused) {
  const double numbers[9] = {};
  const uint32_t corners[] = {0, 1, 3};
  const char* const oneName[] = {"x", nullptr};
  const skf_array square{numbers, SKF_DOUBLE, 2, {3, 3}};
  const auto fit = [](const skf_source& source) {
    return skf_fit_source(&source, nullptr, nullptr, nullptr, nullptr, nullptr);
  };
  for (const skf_source& source : {skf_source{SKF_PATH},
                                   {SKF_MESH, nullptr, square},
                                   {SKF_MESH, nullptr, square, square},
                                   {SKF_VOXELS, "a", square},
                                   {SKF_PIXELS, nullptr, square},
                                   {SKF_PIXELS, nullptr, {numbers, SKF_UINT8, 3, {1, 1, 5}}},
                                   {SKF_ROWS, nullptr, {nullptr, SKF_DOUBLE, 2, {3, 3}}},
                                   {SKF_ROWS, nullptr, square, {}, {}, {}, oneName}})
    EXPECT_EQ(fit(source), SKF_WRONG_USAGE) << source.kind;
  EXPECT_EQ(fit({SKF_MESH, nullptr, square, {corners, SKF_UINT32, 2, {1, 3}}}), SKF_FAILED);
  EXPECT_THAT(skf_last_error(), HasSubstr("the mesh: a face names a vertex that does not exist"));
}

TEST_F(PublicApi, JobsReportProgressAndCanBeCancelled) {
  const auto midway = [](std::string_view stage, double done) { return stage == "training" && done > 0.02; };
  EXPECT_THAT(skf::fit(kMesh, scratch("a.skf"), {"--storage=field"}, midway).json, HasSubstr("\"interrupted\":true"));
  EXPECT_THAT([&] { skf::bake(kBox, scratch("a.vdb"), {}, [](auto...) { return true; }); }, failsAs(SKF_CANCELLED));
  EXPECT_THAT([&] { skf::bake(kBox, scratch("a.vdb"), {}, [](auto...) -> bool { throw std::range_error("mine"); }); },
              Throws<std::range_error>());
  EXPECT_FALSE(std::filesystem::exists(scratch("a.vdb")));
  EXPECT_THAT(skf::bake(kBox, scratch("a.vdb"), {"--resolution", "16"}).json, HasSubstr("active_voxels"));
}

}  // namespace
