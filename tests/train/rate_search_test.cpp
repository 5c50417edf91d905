// Rate control on synthetic curves, whose answers are known.
#include "train/rate_search.hpp"

#include <gtest/gtest.h>

#include "train/budget.hpp"

namespace skewfield {
namespace {

TEST(RateSearch, LandsJustInsideTheLimitOfAnyPowerFromAnyStart) {
  for (const double power : {0.7, 2.0, 4.5}) {
    for (const double start : {1.0, 290.0, 1e5}) {
      int calls = 0;
      double latest = 0;
      const auto loadAt = [&](double levels) { return ++calls, std::pow(300 / (latest = levels), power); };
      const double found = RateSearch{1, 1e6}.run(start, loadAt).value_or(0);
      EXPECT_EQ(found, latest);
      EXPECT_GE(found, 300);
      EXPECT_GE(std::pow(300 / found, power), 0.98);
      EXPECT_LE(calls, 7);
    }
  }
}

TEST(RateSearch, EndsOnThePassingSideOfAJump) {
  double latest = 0;
  const auto loadAt = [&](double levels) { return (latest = levels) < 100 ? 3 : 0.2; };
  const double found = RateSearch{1, 1e6}.run(5, loadAt).value_or(0);
  EXPECT_EQ(found, latest);
  EXPECT_GE(found, 100);
  EXPECT_LT(found, 110);
}

TEST(RateSearch, KeepsToItsRange) {
  const RateSearch search{10, 1000};
  EXPECT_EQ(search.run(50, [](double /*levels*/) { return 0.01; }), 10);
  for (const double hopeless : {1.01, HUGE_VAL, double{NAN}})
    EXPECT_EQ(search.run(50, [&](double /*levels*/) { return hopeless; }), std::nullopt);
}

TEST(Steering, SettlesOnWhicheverLimitBindsThoughItsPowersAreWrong) {
  const Steering steering{.errorPower = 1.3, .sizePower = 1.3, .most = 2};
  for (const auto& [maxBytes, expected] : {std::pair<size_t, double>(0, 50), {100000, 50}, {2000, 20}}) {
    double fineness = 1;
    for (int round = 0; round < 12; ++round)
      fineness *= steering.factor(50 / fineness, Budget{maxBytes}.room(100 * fineness));
    EXPECT_NEAR(fineness, expected, 0.01 * expected);
  }
  EXPECT_EQ(steering.factor(1e9), 2);
  EXPECT_EQ(steering.factor(1e9, 0), 0.5);
}

TEST(BestSoFar, RanksBySizeLimitThenErrorLimitThenBytesInAnyOrder) {
  const std::vector<Standing> bestFirst{{0.5, 0.9, 50}, {0.9, 0.1, 90}, {0.8, 1.5, 80}, {0.1, 9, 10},
                                        {0.1, NAN, 10}, {1.1, 5, 110},  {2, 0.1, 200}};
  for (size_t one = 0; one < bestFirst.size(); ++one) {
    for (size_t other = 0; other < bestFirst.size(); ++other) {
      BestSoFar<size_t> best;
      EXPECT_TRUE(best.offer(one, bestFirst[one]));
      EXPECT_EQ(best.offer(other, bestFirst[other]), other < one);
      EXPECT_EQ(best.attempt, std::min(one, other));
    }
  }
}

TEST(Budget, APartIsAShareOfWhatIsLeftAndNeverTurnsALimitIntoNone) {
  const Budget half = Budget{1000, 10, 0}.part(0.5, {200, 4, 7}), overdrawn = Budget{10, 1, 5}.part(0.5, {99, 99, 99});
  EXPECT_EQ(std::tuple(half.maxBytes, half.seconds, half.steps), std::tuple(400, 3, 0));
  EXPECT_EQ(std::tuple(overdrawn.maxBytes, overdrawn.steps), std::tuple(1, 1));
  EXPECT_GT(overdrawn.seconds, 0);
  EXPECT_EQ((Budget{0, 10, 100}.spent(1, 50)), 0.5);
  EXPECT_EQ(Budget().spent(1e9, 1000), 0);
}

}  // namespace
}  // namespace skewfield
