#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield {

/// Finds a model's surface, in world space. Safe to call from many threads.
class SurfaceFinder {
 public:
  virtual ~SurfaceFinder() = default;

  /// The nearest point of the surface to each point, or NaN if there is none.
  virtual void closestPoints(std::span<const Vec3d> points, std::span<Vec3d> closest) const = 0;
  /// How far each ray goes before it first crosses the surface: infinity for a miss, NaN for a ray that is not valid.
  /// `normals` is empty, or receives the outward normal there.
  virtual void castRays(std::span<const Vec3d> origins, std::span<const Vec3d> directions, std::span<double> distances,
                        std::span<Vec3d> normals) const = 0;
};

/// Reads a model at points. Safe to call from many threads.
class Sampler {
 public:
  virtual ~Sampler() = default;

  /// A name for each number that a point gives.
  virtual std::vector<std::string> channels() const = 0;
  virtual Box3d bounds() const = 0;
  /// In world space. `gradients` is empty, or receives that of the first channel.
  virtual void sample(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) const = 0;
  /// Throws unless the model has a surface.
  virtual const SurfaceFinder& surface() const;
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
