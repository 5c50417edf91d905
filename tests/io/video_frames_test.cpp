#include "io/solve/video_frames.hpp"

#include <gtest/gtest.h>

namespace skewfield::testing {
namespace {

TEST(VideoFrames, AViewThatIsHeldGivesOnlyItsSharpFrameHoweverItTrembles) {
  for (const size_t views : {6, 10, 23}) {
    for (const double tremble : {0.0, 0.021, 0.03, 0.037}) {
      std::vector<io::FrameMeasure> frames;
      std::vector<size_t> sharp;
      for (size_t view = 0; view < views; ++view) {
        sharp.push_back(frames.size() + 1);
        frames.insert(frames.end(), {{1, 1}, {9, tremble}, {2, tremble}});
      }
      EXPECT_EQ(io::chooseFrames(frames), sharp) << views << " views, trembling by " << tremble;
    }
  }
}

TEST(VideoFrames, ASteadyMotionGivesAHundredAndNoBlurredOneAtItsEnd) {
  for (const double motion : {0.25, 0.3, 0.7}) {
    std::vector<io::FrameMeasure> frames;
    for (size_t at = 0; at < 1000; ++at) frames.push_back({at % 5 == 2 ? 9.0 : 1.0, motion});
    const std::vector<size_t> chosen = io::chooseFrames(frames);
    EXPECT_EQ(chosen.size(), 100U);
    for (const size_t at : chosen) EXPECT_EQ(at % 5, 2U);
  }
}

}  // namespace
}  // namespace skewfield::testing
