// Half-edge collapses, in passes over the vertices. Each face carries a bound on how far the surface has moved there.
#include "geometry/flat_merging.hpp"

#include <utility>

#include "core/mesh/triangle.hpp"

namespace skewfield::geometry {
namespace {

constexpr int kMergingPasses = 12;
/// A vertex with more faces than this gains none and is not removed. Larger fans would be slow to merge and to search.
constexpr size_t kLargestFan = 40;
/// A face may turn by less than this cosine, 60 degrees.
constexpr double kLeastTurnCosine = 0.5;
/// No face gets narrower than this, unless it was already. Rounding could turn it over.
constexpr double kNarrowestFace = 1e-4;

class FlatMerger {
 public:
  FlatMerger(Mesh& mesh, double tolerance)
      : mesh_(mesh),
        tolerance_(tolerance),
        fans_(mesh.vertices.size()),
        errors_(mesh.faces.size()),
        stale_(mesh.vertices.size(), true) {
    for (uint32_t face = 0; face < mesh.faces.size(); ++face) {
      for (const uint32_t corner : mesh.faces[face]) fans_[corner].push_back(face);
    }
  }

  void run() {
    for (int pass = 0; pass < kMergingPasses; ++pass) {
      for (uint32_t vertex = 0; vertex < fans_.size(); ++vertex) {
        if (stale_[vertex] && fans_[vertex].size() <= kLargestFan) tryToRemove(vertex);
      }
    }
    std::erase(mesh_.faces, Face());
  }

 private:
  /// The other two corners of each face around a vertex, in their order.
  void listRim(uint32_t vertex, std::vector<uint32_t>& starts, std::vector<uint32_t>& ends) const {
    starts.clear();
    ends.clear();
    for (const uint32_t index : fans_[vertex]) {
      const Face& face = mesh_.faces[index];
      const int at = face[0] == vertex ? 0 : face[1] == vertex ? 1 : 2;
      starts.push_back(face[(at + 1) % 3]);
      ends.push_back(face[(at + 2) % 3]);
    }
  }

  void tryToRemove(uint32_t vertex) {
    stale_[vertex] = false;
    listRim(vertex, starts_, ends_);
    targets_.clear();
    for (const auto* rim : {&starts_, &ends_}) {
      for (const uint32_t other : *rim) {
        if (std::ranges::count(*rim, other) > 1) return;
        if (std::ranges::count(rim == &starts_ ? ends_ : starts_, other) == 0) targets_.push_back(other);
      }
    }
    const Vec3d& place = mesh_.vertices[vertex];
    double borderError = 0;
    if (targets_.size() == 2) {
      const Vec3f from = mesh_.vertices[targets_[0]].as<float>(), to = mesh_.vertices[targets_[1]].as<float>();
      borderError = length(Triangle{from, to, to}.offsetFrom(place));
    } else if (targets_.empty()) {
      targets_ = starts_;
    } else {
      return;
    }
    double before = 0;
    for (const uint32_t face : fans_[vertex]) before = std::max(before, errors_[face]);
    std::ranges::sort(targets_, {},
                      [&](uint32_t other) { return std::pair(length(mesh_.vertices[other] - place), other); });
    for (const uint32_t target : targets_) {
      const double error = before + std::max(borderError, errorOfMoving(vertex, target));
      if (error <= tolerance_ && staysManifold(vertex, target)) return collapse(vertex, target, error);
    }
  }

  /// Infinite if it may not be done.
  double errorOfMoving(uint32_t vertex, uint32_t target) const {
    const Vec3d &place = mesh_.vertices[vertex], &goal = mesh_.vertices[target];
    const auto widthOf = [](const Vec3d& a, const Vec3d& b) {
      return length(cross(a, b)) / std::max({length(a), length(b), length(a - b)});
    };
    double offPlanes = 0, offFaces = HUGE_VAL;
    for (size_t at = 0; at < starts_.size(); ++at) {
      if (starts_[at] == target || ends_[at] == target) continue;
      const Vec3d &start = mesh_.vertices[starts_[at]], &end = mesh_.vertices[ends_[at]];
      const Vec3d normal = normalised(cross(start - goal, end - goal));
      offPlanes = std::max(offPlanes, std::abs(dot(place - goal, normal)));
      if (offPlanes > tolerance_) return HUGE_VAL;
      const double oldWidth = widthOf(start - place, end - place);
      if (widthOf(start - goal, end - goal) < std::min(kNarrowestFace, oldWidth / 2)) return HUGE_VAL;
      // A face with no width to speak of has no direction to keep.
      if (oldWidth > tolerance_ / 100 && dot(normal, normalised(cross(start - place, end - place))) < kLeastTurnCosine)
        return HUGE_VAL;
      offFaces =
          std::min(offFaces, length(Triangle{goal.as<float>(), start.as<float>(), end.as<float>()}.offsetFrom(place)));
    }
    return std::max(offPlanes, offFaces);
  }

  /// The link condition: the two share no neighbour but those of the faces between them.
  bool staysManifold(uint32_t vertex, uint32_t target) const {
    if (fans_[target].size() + fans_[vertex].size() > kLargestFan + 4) return false;
    std::vector<uint32_t> starts, ends;
    listRim(target, starts, ends);
    std::vector<uint32_t> between{vertex};
    for (size_t at = 0; at < starts.size(); ++at) {
      if (starts[at] == vertex || ends[at] == vertex) between.push_back(starts[at] == vertex ? ends[at] : starts[at]);
    }
    starts.insert(starts.end(), ends.begin(), ends.end());
    const auto isShared = [&](uint32_t other) {
      return std::ranges::count(starts_, other) + std::ranges::count(ends_, other) > 0 &&
             std::ranges::count(between, other) == 0;
    };
    const bool lastOfSolid = fans_[vertex].size() == 3 && fans_[target].size() == 3;
    return !lastOfSolid && std::ranges::none_of(starts, isShared);
  }

  void collapse(uint32_t vertex, uint32_t target, double error) {
    for (const uint32_t index : std::exchange(fans_[vertex], {})) {
      Face& face = mesh_.faces[index];
      for (const uint32_t corner : face) stale_[corner] = corner != vertex;
      if (std::ranges::count(face, target) > 0) {
        for (const uint32_t corner : std::exchange(face, {})) std::erase(fans_[corner], index);
        continue;
      }
      std::ranges::replace(face, vertex, target);
      fans_[target].push_back(index);
      errors_[index] = error;
    }
  }

  Mesh& mesh_;
  double tolerance_;
  std::vector<std::vector<uint32_t>> fans_;  ///< the faces of each vertex
  std::vector<double> errors_;
  std::vector<bool> stale_;                        ///< a vertex's fan has changed since it was tried
  std::vector<uint32_t> starts_, ends_, targets_;  ///< of the vertex that is being tried
};

}  // namespace

void mergeFlatFaces(Mesh& mesh, double tolerance) { FlatMerger(mesh, tolerance).run(); }

}  // namespace skewfield::geometry
