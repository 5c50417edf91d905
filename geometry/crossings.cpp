// Each face is cut by a binary space partition of the segments that others leave in its plane.
#include "geometry/crossings.hpp"

#include "core/base/parallel.hpp"
#include "core/mesh/box_tree.hpp"
#include "geometry/polygon.hpp"

namespace skewfield::geometry {
namespace {

/// A point this near to a plane or a line is on it. Vertices have been rounded to a tenth of this.
constexpr double kOnPlane = 2e-6;
/// Faces that differ in direction by more than this cosine are a side and its end, not two sides of a gap.
constexpr double kSideCosine = 0.8;
/// A face that is crossed more often than this would take too long to cut.
constexpr size_t kMostSegments = 4096;
/// The faces together may have this many segments, and as many more as there are faces.
constexpr size_t kSpareSegments = 1'000'000;
constexpr size_t kFacesPerCutTask = 128;
constexpr size_t kFacesPerCutReport = 8192;

using Trace = std::array<Vec3d, 2>;

/// The points of a face's plane that lie to the left of a line, seen from the front.
struct HalfPlane {
  HalfPlane(const Vec3d& from, const Vec3d& to, const Vec3d& normal)
      : origin(from), across(normalised(cross(normal, to - from))) {}

  double depthOf(const Vec3d& point) const {
    const double depth = dot(point - origin, across);
    return std::abs(depth) < kOnPlane ? 0 : depth;
  }
  /// False if nothing is left of it but what lies on the line.
  bool clip(Trace& trace) const {
    const double first = depthOf(trace[0]), second = depthOf(trace[1]);
    if (first <= 0 && second <= 0) return false;
    if (first < 0 || second < 0)
      trace[first < 0 ? 0 : 1] = trace[0] + (trace[1] - trace[0]) * (first / (first - second));
    return length(trace[1] - trace[0]) > kOnPlane;
  }

  Vec3d origin, across;
};

class FaceCrossings {
 public:
  FaceCrossings(std::span<const Triangle> faces, uint32_t face, const BoxTree& tree, const Contacts& contacts)
      : face_(face),
        corners_(polygonOf(faces[face])),
        normal_(normalised(cross(corners_[1] - corners_[0], corners_[2] - corners_[0]))) {
    for (size_t at = 0; at < 3; ++at) sides_.emplace_back(corners_[at], corners_[(at + 1) % 3], normal_);
    const Box3f reach = faces[face].bounds().padded(contacts.weldGap() + static_cast<float>(kOnPlane));
    const auto mayMeet = [&](const Box3f& box) {
      // A long thin face has a large box, most of which its own planes rule out.
      const Vec3d centre = box.centre().as<double>(), half = box.size().as<double>() / 2;
      const auto radius = [&](const Vec3d& way) { return dot(half, highest(way, -way)) + kOnPlane; };
      return largest(highest(reach.low - box.high, box.low - reach.high)) <= 0 &&
             std::abs(dot(centre - corners_[0], normal_)) <= radius(normal_) + contacts.weldGap() &&
             std::ranges::all_of(sides_,
                                 [&](const HalfPlane& side) { return side.depthOf(centre) >= -radius(side.across); });
    };
    tree.visit([&](const Box3f& box) { return traces_.size() <= kMostSegments && mayMeet(box); },
               [&](size_t slot) {
                 const uint32_t other = tree.items()[slot];
                 if (other != face)
                   meet(faces[other], other < face, contacts.mayWeld(face, other) ? contacts.weldGap() : 0);
               });
    if (traces_.size() > kMostSegments) traces_.clear(), covers_.clear();
  }

  size_t segments() const { return traces_.size(); }

  void cut(Facets& out) {
    std::vector<std::pair<Polygon, std::vector<Trace>>> waiting{{corners_, std::move(traces_)}};
    while (!waiting.empty()) {
      auto [polygon, traces] = std::move(waiting.back());
      waiting.pop_back();
      if (traces.empty()) {
        add(polygon, out);
        continue;
      }
      // The longest gives the surest line, and tends to halve the rest.
      std::swap(*std::ranges::max_element(traces, {}, [](const Trace& trace) { return length(trace[1] - trace[0]); }),
                traces.back());
      const Trace line = traces.back();
      traces.pop_back();
      for (const HalfPlane& half : {HalfPlane(line[0], line[1], normal_), HalfPlane(line[1], line[0], normal_)}) {
        if (std::ranges::none_of(polygon, [&](const Vec3d& corner) { return half.depthOf(corner) > 0; })) continue;
        auto& [part, within] =
            waiting.emplace_back(clippedTo(polygon, std::bind_front(&HalfPlane::depthOf, &half)), std::vector<Trace>());
        for (Trace trace : traces) {
          if (half.clip(trace)) within.push_back(trace);
        }
      }
    }
  }

 private:
  void meet(const Triangle& other, bool earlier, double weldGap) {
    const std::array<Vec3d, 3> points{other.a.as<double>(), other.b.as<double>(), other.c.as<double>()};
    std::array<double, 3> heights{};
    for (int at = 0; at < 3; ++at) {
      heights[at] = dot(points[at] - corners_[0], normal_);
      if (std::abs(heights[at]) < kOnPlane) heights[at] = 0;
    }
    const auto [lowest, highest] = std::ranges::minmax(heights);
    if (highest < 0 || lowest > weldGap) return;
    const auto below = [&](int at) { return points[at % 3] - normal_ * heights[at % 3]; };
    const double cosine = dot(other.normal().as<double>(), normal_);
    if (lowest == 0 && highest == 0) {
      if (!earlier || cosine < kSideCosine) return;
      covers_.push_back(other);
      for (int at = 0; at < 3; ++at) addTrace({below(at), below(at + 1)});
      return;
    }
    Trace crossing;
    int ends = 0;
    for (int at = 0; at < 3; ++at) {
      const double from = heights[at], to = heights[(at + 1) % 3];
      if (from == 0) crossing.at(ends++) = below(at);
      if (from * to < 0) crossing.at(ends++) = points[at] + (points[(at + 1) % 3] - points[at]) * (from / (from - to));
      if (from + to > 0 && std::min(from, to) >= 0 && std::max(from, to) < weldGap && highest >= weldGap &&
          std::abs(cosine) < kSideCosine)
        addTrace({below(at), below(at + 1)});
    }
    if (ends == 2) addTrace(crossing);
  }

  void addTrace(Trace trace) {
    if (std::ranges::all_of(sides_, [&](const HalfPlane& side) { return side.clip(trace); })) traces_.push_back(trace);
  }

  void add(const Polygon& polygon, Facets& out) const {
    Vec3d centre;
    for (const Vec3d& corner : polygon) centre += corner / static_cast<double>(polygon.size());
    Facet facet{face_, static_cast<uint32_t>(out.triangles.size())};
    facet.doubled = std::ranges::any_of(covers_, [&](const Triangle& cover) {
      const Vec3d way = cover.offsetFrom(centre);
      return length(way - normal_ * dot(way, normal_)) < kOnPlane / 100;
    });
    for (size_t at = 2; at < polygon.size(); ++at) {
      const Triangle piece{polygon[0].as<float>(), polygon[at - 1].as<float>(), polygon[at].as<float>()};
      if (!(piece.area() > 0)) continue;
      out.triangles.push_back(piece);
      ++facet.triangles;
    }
    if (facet.triangles > 0) out.facets.push_back(facet);
  }

  uint32_t face_;
  Polygon corners_;
  Vec3d normal_;
  std::vector<HalfPlane> sides_;
  std::vector<Trace> traces_;
  std::vector<Triangle> covers_;  ///< earlier faces in its plane
};

}  // namespace

Facets cutAtCrossings(std::span<const Triangle> faces, const Contacts& contacts, const Monitor& monitor) {
  std::vector<Box3f> boxes(faces.size());
  std::ranges::transform(faces, boxes.begin(), &Triangle::bounds);
  const BoxTree tree(boxes);
  Facets all;
  size_t spent = 0, first = 0;
  for (; first < faces.size() && spent < kSpareSegments + faces.size();) {
    monitor.throwIfStopped();
    // The first rounds are short, so that the bound holds where every face crosses hundreds.
    const size_t count = std::min({kFacesPerCutReport, first + kFacesPerCutTask, faces.size() - first});
    std::vector<std::pair<Facets, size_t>> runs(count / kFacesPerCutTask + 1);
    parallelRuns(count, kFacesPerCutTask, [&](size_t begin, size_t end) {
      auto& [facets, segments] = runs[begin / kFacesPerCutTask];
      for (size_t at = first + begin; at < first + end; ++at) {
        FaceCrossings crossings(faces, static_cast<uint32_t>(at), tree, contacts);
        segments += crossings.segments();
        crossings.cut(facets);
      }
    });
    for (const auto& [run, segments] : runs) {
      for (Facet facet : run.facets) {
        facet.firstTriangle += static_cast<uint32_t>(all.triangles.size());
        all.facets.push_back(facet);
      }
      all.triangles.insert(all.triangles.end(), run.triangles.begin(), run.triangles.end());
      spent += segments;
    }
    first += count;
  }
  for (; first < faces.size(); ++first) {
    all.facets.push_back({static_cast<uint32_t>(first), static_cast<uint32_t>(all.triangles.size()), 1});
    all.triangles.push_back(faces[first]);
  }
  return all;
}

}  // namespace skewfield::geometry
