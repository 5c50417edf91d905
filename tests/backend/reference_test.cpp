#include <gtest/gtest.h>

#include "tests/support/random_fields.hpp"
#include "tests/support/reference_field.hpp"

namespace skewfield::testing {
namespace {

TEST(Reference, ParameterGradientsMatchFiniteDifferences) {
  constexpr double kStep = 1e-6, kTolerance = 0.3;
  for (const auto& [name, field] : assortedFields()) {
    ReferenceField reference(field);
    const Samples samples = smoothSamples(field, 6, 1);
    const std::vector<double> gradient = reference.lossGradient(samples, kTolerance);
    int nonZero = 0;
    for (size_t at = 0; at < gradient.size(); at += 1 + gradient.size() / 400) {
      reference.parameters[at] += kStep;
      const double above = reference.loss(samples, kTolerance);
      reference.parameters[at] -= 2 * kStep;
      EXPECT_NEAR(gradient[at], (above - reference.loss(samples, kTolerance)) / (2 * kStep), 1e-6)
          << name << ", " << at;
      reference.parameters[at] += kStep;
      nonZero += gradient[at] != 0 ? 1 : 0;
    }
    EXPECT_GT(nonZero, 10) << name;
  }
}

}  // namespace
}  // namespace skewfield::testing
