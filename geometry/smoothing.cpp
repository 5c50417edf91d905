#include "geometry/smoothing.hpp"

#include <numeric>

#include "core/base/parallel.hpp"
#include "core/mesh/normals.hpp"

namespace skewfield::geometry {
namespace {

/// Neighbours whose normals agree by less than this cosine lie across a crease.
constexpr float kSmoothCosine = 0.3F;
/// A round spreads a normal by about an edge, and diffusion goes as the square root of the rounds.
constexpr double kRoundsPerSquaredReach = 2;
constexpr int kMostSmoothingRounds = 64;
constexpr size_t kSmoothedPerTask = 4096;

/// For each vertex, those that share an edge with it.
class VertexRings {
 public:
  explicit VertexRings(const Mesh& mesh) : starts_(mesh.vertices.size() + 2), others_(3 * mesh.faces.size()) {
    for (const Face& face : mesh.faces) {
      for (const uint32_t corner : face) ++starts_[corner + 2];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (const Face& face : mesh.faces) {
      for (int corner = 0; corner < 3; ++corner) others_[starts_[face[corner] + 1]++] = face[(corner + 1) % 3];
    }
  }

  std::span<const uint32_t> around(size_t vertex) const {
    return std::span(others_).subspan(starts_[vertex], starts_[vertex + 1] - starts_[vertex]);
  }

 private:
  std::vector<uint32_t> starts_, others_;
};

/// Replaces every value at once with `next(vertex)`, so many times.
template <typename Value, typename Next>
void relax(std::vector<Value>& values, int rounds, const Next& next) {
  std::vector<Value> changed(values.size());
  for (int round = 0; round < rounds; ++round) {
    parallelRuns(values.size(), kSmoothedPerTask, [&](size_t begin, size_t end) {
      for (size_t vertex = begin; vertex < end; ++vertex) changed[vertex] = next(vertex);
    });
    std::swap(values, changed);
  }
}

}  // namespace

void smoothKeepingCreases(Mesh& mesh, double reach, const Box3d& box) {
  const VertexRings rings(mesh);
  const int rounds =
      std::min(kMostSmoothingRounds, static_cast<int>(std::ceil(kRoundsPerSquaredReach * reach * reach)));
  std::vector<Vec3f> normals = vertexNormalsOf(mesh);
  const Box3d inner = box.padded(-1e-6 * largest(box.size()));
  const auto isOnWall = [&](size_t vertex) { return inner.clamp(mesh.vertices[vertex]) != mesh.vertices[vertex]; };
  const auto weightOf = [&](size_t one, size_t other) {
    const float agreement = std::max(0.0F, dot(normals[one], normals[other]) - kSmoothCosine);
    return agreement * agreement + 1e-3F;
  };
  relax(normals, rounds, [&](size_t vertex) {
    Vec3f sum = normals[vertex] * weightOf(vertex, vertex);
    for (const uint32_t other : rings.around(vertex)) sum += normals[other] * weightOf(vertex, other);
    return isOnWall(vertex) ? normals[vertex] : normalised(sum);
  });
  relax(mesh.vertices, 2 * rounds, [&](size_t vertex) {
    const Vec3d& place = mesh.vertices[vertex];
    if (isOnWall(vertex)) return box.clamp(place);
    const Vec3d normal = normals[vertex].as<double>();
    // Sliding toward the neighbours' middle keeps faces from folding over as bumps flatten.
    constexpr double kSlide = 0.3;
    Vec3d middle;
    double height = 0, total = weightOf(vertex, vertex);
    for (const uint32_t other : rings.around(vertex)) {
      const Vec3d offset = mesh.vertices[other] - place;
      const double weight = weightOf(vertex, other);
      height += weight * dot(offset, normal + normals[other].as<double>()) / 2;
      middle += offset * weight;
      total += weight;
    }
    return box.clamp(place + (normal * height + (middle - normal * dot(middle, normal)) * kSlide) / total);
  });
}

}  // namespace skewfield::geometry
