#pragma once
// What a device must do to answer queries. This half is all that the runtime links.

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "core/base/vec3.hpp"
#include "core/field/field.hpp"

namespace skewfield {

/// Answers queries on a field that must outlive it, unchanged. Safe to call from many threads at once.
class Evaluator {
 public:
  virtual ~Evaluator() = default;

  /// `points` is n by dims and `values` n by outputs. `gradients` is empty, or n by dims to receive the
  /// derivative of the first output.
  virtual void evaluate(std::span<const float> points, std::span<float> values, std::span<float> gradients) const = 0;
};

/// Reads a NodeTable at places, as that counts them. `slopes` is empty, or receives the derivatives along the lattice's
/// axes. All are zero outside the live nodes. Safe to call from many threads at once.
using NodeEvaluator =
    std::function<void(std::span<const Vec3d> places, std::span<float> values, std::span<Vec3f> slopes)>;

// See core/rays/ray_backend.hpp.
class RayRenderer;
struct Medium;
struct ViewShader;
// See core/spline.
struct SplineField;
struct NodeTableView;

class QueryBackend {
 public:
  virtual ~QueryBackend() = default;

  /// The device, for people to read.
  virtual std::string name() const = 0;
  virtual std::unique_ptr<Evaluator> evaluator(const Field& field) const = 0;
  /// All three must outlive it, unchanged. A field of format 1 has no shader.
  virtual std::unique_ptr<RayRenderer> rayRenderer(const Field& field, const ViewShader* shader,
                                                   const Medium& medium) const = 0;
  /// Keeps all that it needs of the field.
  virtual std::unique_ptr<Evaluator> splineEvaluator(const SplineField& field) const = 0;
  /// The table must outlive it.
  virtual NodeEvaluator nodeEvaluator(const NodeTableView& table) const = 0;
};

}  // namespace skewfield
