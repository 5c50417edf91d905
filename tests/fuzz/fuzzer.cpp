// The libFuzzer entry points. SKEWFIELD_FUZZ_TARGET names the parser; without it, the program lists them.
#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "core/base/error.hpp"
#include "tests/fuzz/targets.hpp"

namespace {

void (*parse)(std::string_view) = nullptr;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  const char* name = std::getenv("SKEWFIELD_FUZZ_TARGET");
  for (const auto& target : skewfield::testing::fuzzTargets()) {
    if (name == nullptr) std::cout << target.name << '\n';
    if (name != nullptr && target.name == name) parse = target.parse;
  }
  if (parse == nullptr) std::exit(name == nullptr ? 0 : 2);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    parse({reinterpret_cast<const char*>(data), size});
  } catch (const skewfield::Error&) {
    return 0;
  }
  return 0;
}
