#include <hwy/targets.h>

#include "bench/work_meter.hpp"
#include "core/base/parallel.hpp"
#include "cpu/backend.hpp"
#include "tests/backend/conformance.hpp"
#include "tests/support/random_fields.hpp"

namespace skewfield::testing {
namespace {

std::vector<BackendCase> everySimdTarget() {
  std::vector<BackendCase> cases;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    cases.push_back({hwy::TargetName(target), [target] {
                       hwy::SetSupportedTargetsForTest(target);
                       auto backend = cpu::makeBackend();
                       hwy::SetSupportedTargetsForTest(0);
                       EXPECT_EQ(backend->name(), std::string("CPU (") + hwy::TargetName(target) + ")");
                       return backend;
                     }});
  }
  return cases;
}

INSTANTIATE_TEST_SUITE_P(Cpu, Conformance, ::testing::ValuesIn(everySimdTarget()), ::testing::PrintToStringParamName());

TEST(CpuScatter, GivesTheSameSumsOnManyThreadsAsOnOne) {
  const auto backend = cpu::makeBackend();
  for (const auto& [name, field] : assortedFields()) {
    // The larger count takes the grids of many dimensions through their lists in turns.
    for (const size_t count : {size_t{70}, field.dims() == kMaxDims ? size_t{40001} : 3001}) {
      const Samples samples = smoothSamples(field, count, 1);
      const auto pool = backend->pool(samples.layout(), count);
      pool->write(0, samples);
      const auto differentiate = [&](Field& gradients) {
        const auto trainer = backend->trainer(gradients, count);
        trainer->forwardBackward({pool.get(), 0, count});
        trainer->downloadGradients(gradients.parameters());
      };
      Field one = field, two = field, many = field;
      withThreads(1, [&] { differentiate(one); });
      withThreads(2, [&] { differentiate(two); });
      WorkMeter(40).measure([&] { differentiate(many); });
      for (size_t group = 1; group < field.groups().size(); ++group) {
        EXPECT_TRUE(std::ranges::equal(one.values(group), two.values(group))) << name;
        EXPECT_TRUE(std::ranges::equal(one.values(group), many.values(group))) << name;
      }
    }
  }
}

}  // namespace
}  // namespace skewfield::testing
