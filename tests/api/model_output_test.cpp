#include "jobs/model_output.hpp"

#include <gtest/gtest.h>

#include <thread>

namespace skewfield::testing {
namespace {

TEST(ModelOutput, TheTimeThatWentOnReadingIsNotTakenFromTraining) {
  const Monitor monitor;
  Job job(monitor, {});
  Options options;
  options.add(kTime, "0.01");
  const ModelOutput output(job, {}, options);
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  EXPECT_EQ(output.settings().budget.seconds, 0.01);
}

}  // namespace
}  // namespace skewfield::testing
