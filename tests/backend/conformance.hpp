#pragma once
// The tests that every Backend must pass. Each program that links them instantiates them for its own back ends.

#include <gtest/gtest.h>

#include <functional>

#include "core/field/backend.hpp"

namespace skewfield::testing {

struct BackendCase {
  std::string name;
  /// Throws DeviceAbsent if this machine lacks the device, which skips the tests. Any other failure to start fails
  /// them.
  std::function<std::unique_ptr<Backend>()> make;
  /// Emulation is thousands of times slower than a device, so it gets fewer samples and steps.
  bool slow = false;

  friend std::ostream& operator<<(std::ostream& stream, const BackendCase& backend) { return stream << backend.name; }
};

class Conformance : public ::testing::TestWithParam<BackendCase> {
 protected:
  void SetUp() override;
  const Backend& backend() const { return *backend_; }

 private:
  std::unique_ptr<Backend> backend_;
};

}  // namespace skewfield::testing
