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

/// Reads a model at points of any dimension. Safe to call from many threads.
class Sampler {
 public:
  virtual ~Sampler() = default;

  /// A name for each coordinate of a point.
  virtual std::vector<std::string> axes() const = 0;
  /// A name for each number that a point gives.
  virtual std::vector<std::string> channels() const = 0;
  /// The lowest value of each coordinate, then the highest.
  virtual std::vector<double> limits() const = 0;
  /// Each array has a row for each point. `gradients` is empty, or receives that of the first channel.
  virtual void sampleRows(std::span<const double> points, std::span<double> values,
                          std::span<double> gradients) const = 0;
  /// The same in single precision. Unless a kind does better, it goes through doubles.
  virtual void sampleFloatRows(std::span<const float> points, std::span<float> values,
                               std::span<float> gradients) const;
  /// Of the grid that it was fitted to, or 0 if there was none.
  virtual double voxelSize() const { return 0; }
  /// Throws unless the model has a surface.
  virtual const SurfaceFinder& surface() const;
  /// Divides the limits into cells, x changing fastest, and writes a density that is not passed in each. Throws unless
  /// the model can promise one.
  virtual void densityBounds(const Vec3i& cells, std::span<float> bounds) const;
};

/// A Vec3 is three numbers with nothing between them.
inline std::span<const Vec3d> asVectors(std::span<const double> numbers) {
  return {reinterpret_cast<const Vec3d*>(numbers.data()), numbers.size() / 3};
}
inline std::span<Vec3d> asOutputVectors(std::span<double> numbers) {
  return {reinterpret_cast<Vec3d*>(numbers.data()), numbers.size() / 3};
}
inline std::span<const Vec3f> asVectors(std::span<const float> numbers) {
  return {reinterpret_cast<const Vec3f*>(numbers.data()), numbers.size() / 3};
}
inline std::span<Vec3f> asOutputVectors(std::span<float> numbers) {
  return {reinterpret_cast<Vec3f*>(numbers.data()), numbers.size() / 3};
}

/// For a model that lies in the world.
class SpatialSampler : public Sampler {
 public:
  virtual Box3d bounds() const = 0;
  virtual void sample(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) const = 0;

  std::vector<std::string> axes() const final { return {"x", "y", "z"}; }
  std::vector<double> limits() const final;
  void sampleRows(std::span<const double> points, std::span<double> values, std::span<double> gradients) const final {
    sample(asVectors(points), values, asOutputVectors(gradients));
  }
};

/// For values whose exact gradient is too rough to use: takes central differences over one cell instead.
class DifferencingSampler : public SpatialSampler {
 public:
  void sample(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) const override;

 private:
  /// Throws if there is no gradient to give.
  virtual double cellSize() const = 0;
  virtual void sampleValues(std::span<const Vec3d> points, std::span<double> values) const = 0;
};

}  // namespace skewfield
