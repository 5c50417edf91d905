#pragma once

#include <string_view>
#include <vector>

namespace skewfield::testing {

/// A parser under test. It may throw an Error for any input; anything else is a fault.
struct FuzzTarget {
  std::string_view name;
  std::string_view seeds;  ///< the extension of its files in tests/fuzz/seeds
  void (*parse)(std::string_view bytes);
};

const std::vector<FuzzTarget>& fuzzTargets();

}  // namespace skewfield::testing
