#include "geometry/scan/local_fit.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "core/base/eigen_vectors.hpp"

namespace skewfield::geometry {
namespace {

/// Draws the slopes and curvatures toward zero, so that neighbours along one scan line still give an answer.
constexpr float kQuadricRidge = 1e-4F;

}  // namespace

LocalPlane planeThrough(std::span<const ScanPoint> points, const Nearby& nearby) {
  const Vec3f origin = points[nearby.indices[0]].place;
  const float unit = 1 / (nearby.radius() + 1e-20F);
  Eigen::Vector3f sum = Eigen::Vector3f::Zero();
  Eigen::Matrix3f squares = Eigen::Matrix3f::Zero();
  float total = 0;
  for (size_t at = 0; at < nearby.count; ++at) {
    const ScanPoint& point = points[nearby.indices[at]];
    const Eigen::Vector3f offset = toEigen((point.place - origin) * unit);
    sum += point.weight * offset;
    squares += point.weight * offset * offset.transpose();
    total += point.weight;
  }
  sum /= total;
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3f> solver;
  solver.computeDirect(squares / total - sum * sum.transpose());
  return {origin + fromEigen(sum) / unit, fromEigen(solver.eigenvectors().col(0)),
          solver.eigenvalues()[0] / (solver.eigenvalues().sum() + 1e-20F),
          solver.eigenvalues()[1] / (solver.eigenvalues().sum() + 1e-20F)};
}

ScanPoint ontoQuadric(const ScanPoint& point, std::span<const ScanPoint> points, const Nearby& nearby, bool oriented) {
  using Terms = Eigen::Matrix<float, 6, 1>;
  const Vec3f up = point.normal,
              across = normalised(cross(up, std::abs(up.x) < 0.6F ? Vec3f{1, 0, 0} : Vec3f{0, 1, 0})),
              along = cross(up, across);
  const float radius = nearby.radius() + 1e-20F;
  Eigen::Matrix<float, 6, 6> normal = Eigen::Matrix<float, 6, 6>::Zero();
  Terms heights = Terms::Zero();
  for (size_t at = 0; at < nearby.count; ++at) {
    const ScanPoint& other = points[nearby.indices[at]];
    const Vec3f offset = (other.place - point.place) / radius;
    const float u = dot(offset, across), v = dot(offset, along),
                facing = oriented ? std::max(0.0F, dot(other.normal, up)) : 1;
    const float weight = other.weight * nearby.weightOf(at) * facing * facing;
    const Terms terms{1, u, v, u * u, u * v, v * v};
    normal.noalias() += (weight * terms) * terms.transpose();
    heights += (weight * dot(offset, up)) * terms;
  }
  normal.diagonal().tail<5>().array() += kQuadricRidge * normal(0, 0);
  const Terms quadric = normal.llt().solve(heights);
  if (!quadric.allFinite()) return point;
  return {point.place + up * (quadric[0] * radius), normalised(up - across * quadric[1] - along * quadric[2]),
          point.weight};
}

}  // namespace skewfield::geometry
