#include "runtime/open_file.hpp"

#include <gtest/gtest.h>

#include "cpu/queries/backend.hpp"
#include "kinds/sequence/model/sequence_reader.hpp"
#include "tests/support/files.hpp"

namespace skewfield::testing {
namespace {

/// Plays a frozen sequence of four frames, reading one point of each.
class Playback {
 public:
  explicit Playback(const std::string& name)
      : file_(sequenceReader(), Container::open(sourceFile("tests/frozen/" + name)), *backend_, cache_) {}

  /// Returns how many things had to be decoded.
  size_t play(std::initializer_list<size_t> places) {
    const size_t before = cache_->misses();
    for (const size_t place : places) {
      const auto sampler = file_.sampler({.frame = file_.frames()[place]});
      // Off the middle, where bricks may meet.
      const std::vector<double> box = sampler->limits(), point{0.4 * box[0] + 0.6 * box[3], 0.4 * box[1] + 0.6 * box[4],
                                                               0.4 * box[2] + 0.6 * box[5]};
      double value = 0;
      sampler->sampleRows(point, {&value, 1}, {});
    }
    return cache_->misses() - before;
  }

 private:
  std::unique_ptr<QueryBackend> backend_ = cpu::makeQueryBackend();
  std::shared_ptr<Cache> cache_ = std::make_shared<Cache>(kDefaultCacheBytes);
  OpenFile file_;
};

TEST(OpenFile, AFrameThatIsAskedForAgainIsNotDecodedAgain) {
  for (const char* name : {"sequence_field_v2.skf", "density_frames_v2.skf"}) {
    Playback playback(name);
    EXPECT_GE(playback.play({0, 1, 2, 3}), 4U) << name;
    EXPECT_EQ(playback.play({2, 0, 3, 1, 1}), 0U) << name;
  }
}

TEST(OpenFile, AFrameInTurnCostsNoMoreThanTheFirst) {
  Playback inTurn("sequence_field_v2.skf"), atOnce("sequence_field_v2.skf");
  const size_t first = inTurn.play({0});
  EXPECT_EQ(inTurn.play({1}), first);
  EXPECT_EQ(inTurn.play({2}), first);
  EXPECT_GT(atOnce.play({2}), first);
}

}  // namespace
}  // namespace skewfield::testing
