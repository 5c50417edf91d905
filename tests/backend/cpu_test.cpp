#include <hwy/targets.h>

#include "cpu/backend.hpp"
#include "tests/backend/conformance.hpp"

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

}  // namespace
}  // namespace skewfield::testing
