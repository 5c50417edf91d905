#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield {

/// Reads a model at points. Safe to call from many threads.
class Sampler {
 public:
  virtual ~Sampler() = default;

  /// A name for each number that a point gives.
  virtual std::vector<std::string> channels() const = 0;
  virtual Box3d bounds() const = 0;
  /// In world space. `gradients` is empty, or receives that of the first channel.
  virtual void sample(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) const = 0;
};

/// For values whose exact gradient is too rough to use: takes central differences over one cell instead.
class DifferencingSampler : public Sampler {
 public:
  void sample(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) const override;

 private:
  /// Throws if there is no gradient to give.
  virtual double cellSize() const = 0;
  virtual void sampleValues(std::span<const Vec3d> points, std::span<double> values) const = 0;
};

}  // namespace skewfield
