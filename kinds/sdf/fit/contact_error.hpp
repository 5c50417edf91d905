#pragma once

#include "core/field/query_backend.hpp"
#include "core/mesh/shape.hpp"

namespace skewfield {

/// What a contact solver finds beside a surface. Each is the 95th percentile, on the worse side.
struct ContactError {
  double distance = 0;  ///< as a share of the true one
  double degrees = 0;   ///< of the gradient from the normal
};

constexpr float kNearestContact = 3e-3F;   ///< As a share of the diagonal; nearer, the zero set's own error decides.
constexpr float kFarthestContact = 3e-2F;  ///< Further out, a solver has no contact yet.

/// How many times over its aim an error is, for a fit to this mean error as a share of the diagonal.
double contactLoad(const ContactError& error, double mean);
/// What such a fit must keep to. It is looser than the aim, which a wrinkled surface would take many bytes to reach.
ContactError contactLimits(double mean);

/// A point that lies along a normal of the surface.
struct ContactProbe {
  /// The one of `count` that are spread evenly, on alternate sides, at a log-uniform distance in the range above.
  ContactProbe(const Shape& shape, size_t index, size_t count, Random& random);
  ContactProbe() = default;

  Vec3f position, normal;
  float height = 0, distance = 0;  ///< along that normal, and from the whole surface
  bool ownsIt = false;             ///< its own face is the nearest, and is one that the source has
};

/// Measures at fixed probes that are nearest to their own faces.
class ContactErrorMeter {
 public:
  ContactErrorMeter(const Shape& shape, size_t points, uint64_t seed);

  ContactError measure(const Evaluator& field) const;

 private:
  std::vector<ContactProbe> probes_;
};

}  // namespace skewfield
