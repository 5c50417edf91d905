// The libFuzzer entry point. SKEWFIELD_FUZZ_TARGET names the parser.
#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "core/base/error.hpp"
#include "tests/fuzz/targets.hpp"

namespace {

const skewfield::testing::FuzzTarget& chosenTarget() {
  const auto& targets = skewfield::testing::fuzzTargets();
  const char* name = std::getenv("SKEWFIELD_FUZZ_TARGET");
  for (const auto& target : targets) {
    if (name != nullptr && target.name == name) return target;
  }
  for (const auto& target : targets) std::cout << target.name << '\n';
  std::exit(2);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const auto& target = chosenTarget();
  try {
    target.parse({reinterpret_cast<const char*>(data), size});
  } catch (const skewfield::Error&) {
    return 0;
  }
  return 0;
}
