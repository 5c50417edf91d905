#pragma once
// A field in plain double precision, written from the paper and sharing no maths with the back ends.

#include <vector>

#include "core/field/backend.hpp"

namespace skewfield::testing {

class ReferenceField {
 public:
  struct Result {
    std::vector<double> outputs;
    /// How near the point is to a face of a cell or to a ReLU's corner, where rounding may pick either side.
    double clearance = 1;
  };

  explicit ReferenceField(const Field& field)
      : parameters(field.parameters().begin(), field.parameters().end()), field_(field) {}

  Result evaluate(const std::vector<double>& point) const;
  /// Of the first output, by central differences.
  std::vector<double> pointGradient(std::vector<double> point) const;
  double loss(const Samples& samples, double tolerance) const;
  std::vector<double> lossGradient(const Samples& samples, double tolerance) const;
  /// One step of Adam with the rate penalty and freezing.
  void update(const std::vector<double>& gradient, std::span<const GroupUpdate> groups);

  std::vector<double> parameters;

 private:
  struct Tap {
    size_t parameter, feature;
    double weight;
  };
  struct Trace {
    std::vector<Tap> taps;
    std::vector<std::vector<double>> activations;
    double clearance = 1;
  };

  Trace trace(const std::vector<double>& point) const;

  const Field& field_;
  std::vector<double> momenta_ = std::vector<double>(parameters.size()), variances_ = momenta_;
  int steps_ = 0;
};

}  // namespace skewfield::testing
