#pragma once

#include "core/field/query_backend.hpp"
#include "core/mesh/shape.hpp"

namespace skewfield {

/// What a contact solver finds beside a surface. Each is the 95th percentile, on the worse side.
struct ContactError {
  double distance = 0;  ///< as a share of the true one
  double degrees = 0;   ///< of the gradient from the normal
};

/// Measures along the normals at fixed random points, from 0.3% to 3% of the diagonal away. Points that lie nearer to
/// some other part of the surface are left out.
class ContactErrorMeter {
 public:
  ContactErrorMeter(const Shape& shape, size_t points, uint64_t seed);

  ContactError measure(const Evaluator& field) const;

 private:
  struct Probe {
    Vec3f position, normal;
    float distance = 0;
  };

  std::vector<Probe> probes_;
};

}  // namespace skewfield
