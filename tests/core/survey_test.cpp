#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "core/measure/component_error.hpp"

namespace skewfield {
namespace {

/// A smooth walk with a little grain, whose range is about 1.
std::vector<double> smoothValues(uint64_t seed, size_t count = 4096) {
  Random random(seed);
  const double pace = random.uniform(0.01F, 0.05F), phase = random.uniform(0, 6);
  std::vector<double> values(count);
  for (size_t at = 0; at < count; ++at) {
    const auto place = static_cast<double>(at);
    values[at] = 0.3 * std::sin(pace * place + phase) + 0.2 * std::sin(0.37 * pace * place) + 1e-3 * random.uniform();
  }
  return values;
}

Survey surveyed(const std::vector<double>& values) {
  return surveyValues(1, static_cast<double>(values.size()), [&](std::span<Tally> tallies) {
    for (const double value : values) tallies[0].add(value);
  })[0];
}

ComponentError errorOf(const std::vector<double>& source, const std::vector<double>& result) {
  ComponentError error(surveyed(source));
  for (size_t first = 0; first + 64 <= source.size(); first += 64)
    error.add(std::span(source).subspan(first, 64), std::span(result).subspan(first, 64));
  return error;
}

std::vector<double> roundedTo(std::vector<double> values, double step) {
  for (double& value : values) value = std::abs(value) < 1 ? step * std::rint(value / step) : value;
  return values;
}

RC_GTEST_PROP(ValueSurvey, AnOffsetAndAScaleChangeNoMeasure, (uint64_t seed)) {
  const double scale = std::pow(10, *rc::gen::inRange(-12, 13)), offset = scale * *rc::gen::inRange(-100000, 100000);
  const auto moved = [&](std::vector<double> values) {
    for (double& value : values) value = offset + scale * value;
    return values;
  };
  const std::vector<double> source = smoothValues(seed), result = roundedTo(source, 0.05);
  RC_ASSERT(std::abs(surveyed(moved(source)).peak / scale / surveyed(source).peak - 1) < 1e-6);
  const ComponentError plain = errorOf(source, result), other = errorOf(moved(source), moved(result));
  RC_ASSERT(std::abs(other.rmse() / scale / plain.rmse() - 1) < 1e-6);
  RC_ASSERT(std::abs(other.local() / plain.local() - 1) < 1e-4);
}

RC_GTEST_PROP(ValueSurvey, OutliersChangeNothingOfTheRest, (uint64_t seed)) {
  std::vector<double> values = smoothValues(seed, *rc::gen::element(4096, 100000));
  const Survey clean = surveyed(values);
  Random random(seed);
  // A few of any size, a cluster of many sizes, or one sentinel in any number.
  const int kind = *rc::gen::inRange(0, 3);
  const double size = *rc::gen::element(-1, 1) * 3 * std::pow(10, *rc::gen::inRange(0, 20));
  const size_t count = kind == 0 ? 5 : kind == 1 ? values.size() / 50 : values.size() * *rc::gen::inRange(1, 10);
  for (size_t added = 0; added < count; ++added) values.push_back(size * (kind == 2 ? 1 : random.uniform(1, 5)));
  values.insert(values.end(), {NAN, HUGE_VAL});
  const Survey found = surveyed(values);
  RC_ASSERT(found.ordinary.low == clean.ordinary.low && found.ordinary.high == clean.ordinary.high);
  RC_ASSERT(found.peak == clean.peak);
}

RC_GTEST_PROP(ValueSurvey, AFarClusterOrALongTailDoesNotSetThePeak, (uint64_t seed)) {
  std::vector<double> clusters = smoothValues(seed), tailed = clusters;
  const double peak = surveyed(clusters).peak;
  for (const double value : smoothValues(seed + 1, *rc::gen::element(1000, 4096, 16000)))
    clusters.push_back(3000 + 2000 * value);
  RC_ASSERT(surveyed(clusters).peak <= peak);
  for (int step = 0; step < 30; ++step) tailed.push_back(std::pow(1.25, step));
  RC_ASSERT(surveyed(tailed).peak <= 5 * peak);
}

TEST(ValueSurvey, AFloorOfNoiseIsNotTakenForTheSubject) {
  Random random(1);
  std::vector<double> values(50000);
  for (double& value : values) value = 1e-6 * random.uniform(-1, 1);
  for (const double value : smoothValues(1, 500)) values.push_back(1 + value);
  EXPECT_GT(surveyed(values).peak, 1);
  EXPECT_TRUE(surveyed(values).noisy);
}

TEST(ValueSurvey, AVastConstantPartDoesNotExcuseTheRest) {
  std::vector<double> source = smoothValues(1);
  const double alone = errorOf(source, roundedTo(source, 0.05)).rmse();
  source.resize(50 * source.size());
  EXPECT_GT(errorOf(source, roundedTo(source, 0.05)).rmse(), alone / 1.5);
}

TEST(ValueSurvey, TheLocalErrorSeesFaintDetailThatThePsnrForgives) {
  std::vector<double> source = smoothValues(1, 8192);
  for (size_t at = 0; at < 512; ++at) source[at] = 0.012 + 0.01 * source[at];
  const ComponentError coarse = errorOf(source, roundedTo(source, 0.03));
  EXPECT_LT(coarse.rmse(), surveyed(source).peak / 100);
  EXPECT_GT(coarse.local(), 2);
  EXPECT_LT(errorOf(source, roundedTo(source, 0.003)).local(), 1);
}

}  // namespace
}  // namespace skewfield
