#include "kinds/sdf/model/sdf_surface.hpp"

#include "core/base/parallel.hpp"
#include "core/mesh/point_tree.hpp"
#include "core/view/cross_box.hpp"
#include "kinds/sdf/model/zero_set.hpp"

namespace skewfield {
namespace {

constexpr size_t kQueriesPerTask = 1024;
constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();
/// In unit lengths. A large scan gets some 50,000 seeds.
constexpr float kSeedSpacing = 1.0F / 128;
/// Within this many spacings, the seeds are too sparse to tell which side of a thin wall is nearer.
constexpr float kSparseWithin = 4;
/// From further than this, only the direction to a point matters.
constexpr double kFarAway = 1e6;
/// The slide along the surface ends after so many steps, or at one this short.
constexpr int kSlides = 16;
constexpr double kShortestSlide = 1e-5;
/// A slide's reach grows by this factor when it gains.
constexpr double kReachGrowth = 1.5;
/// It is cut to this share when it does not.
constexpr double kReachCut = 0.35;

/// The search for one point's nearest.
struct Approach {
  Vec3d target;
  Landing best;
  double reach = kSeedSpacing;

  bool offer(const Landing& landing) {
    const auto gapTo = [&](const Landing& at) { return length(at.position.as<double>() - target); };
    const bool nearer = landing.arrived && (!best.arrived || gapTo(landing) < gapTo(best));
    if (nearer) best = landing;
    return nearer;
  }
  Vec3d slide() const {
    const Vec3d way = target - best.position.as<double>(), normal = best.normal.as<double>(),
                along = way - normal * dot(way, normal);
    return normalised(along) * std::min(reach, length(along));
  }
};

/// Lands from `start(approach)`, wherever that gives a point, and passes on the result.
template <typename Start, typename Use>
void tryEach(const Sdf& sdf, std::span<Approach> approaches, const Start& start, const Use& use) {
  std::vector<Approach*> trying;
  std::vector<Vec3f> starts;
  for (Approach& approach : approaches) {
    const std::optional<Vec3f> point = start(approach);
    if (!point) continue;
    trying.push_back(&approach);
    starts.push_back(*point);
  }
  const std::vector<Landing> landings = landOnSurface(sdf, starts, kSparseWithin * kSeedSpacing);
  for (size_t at = 0; at < trying.size(); ++at) use(*trying[at], landings[at]);
}

FaceSolid::Hit hitOnFaces(const FaceSolid& faces, const Box3d& domain, const Vec3d& origin, const Vec3d& direction) {
  if (!isFinite(origin) || !isFinite(direction)) return {kNotANumber, Vec3d::all(kNotANumber)};
  const auto [enter, leave] = crossBox(domain, origin, direction);
  const auto hit = enter < leave ? faces.firstHit(domain.clamp(origin + direction * enter), direction) : std::nullopt;
  return hit ? FaceSolid::Hit{enter + hit->distance, hit->normal} : FaceSolid::Hit{HUGE_VAL, Vec3d::all(kNotANumber)};
}

/// The zero set of any distances.
class FieldSurface : public SurfaceFinder {
 public:
  explicit FieldSurface(const Sdf& sdf) : sdf_(sdf) {}

  void closestPoints(std::span<const Vec3d> points, std::span<Vec3d> closest) const override;
  void castRays(std::span<const Vec3d> origins, std::span<const Vec3d> directions, std::span<double> distances,
                std::span<Vec3d> normals) const override;

 protected:
  const Sdf& sdf_;

 private:
  void closestInRun(std::span<const Vec3d> points, std::span<Vec3d> closest) const;

  /// Far from the surface the gradient is too rough to lead to the nearest part, so a search starts from one of these.
  mutable PointTree seeds_;
  mutable std::once_flag seeded_;
};

class FaceSurface final : public FieldSurface {
 public:
  using FieldSurface::FieldSurface;

  void closestPoints(std::span<const Vec3d> points, std::span<Vec3d> closest) const override {
    parallelRuns(points.size(), kQueriesPerTask, [&](size_t begin, size_t end) {
      for (size_t at = begin; at < end; ++at)
        closest[at] = sdf_.frame().toWorld(sdf_.faces()->nearestTo(sdf_.frame().toUnit(points[at])).point);
    });
  }
  void castRays(std::span<const Vec3d> origins, std::span<const Vec3d> directions, std::span<double> distances,
                std::span<Vec3d> normals) const override {
    // The walls around sheets have no faces to hit.
    if (sdf_.faces()->hasSheets()) return FieldSurface::castRays(origins, directions, distances, normals);
    const UnitFrame& frame = sdf_.frame();
    const Box3d domain{{}, frame.domain().high.as<double>()};
    parallelRuns(origins.size(), kQueriesPerTask, [&](size_t begin, size_t end) {
      for (size_t at = begin; at < end; ++at) {
        const auto [distance, normal] =
            hitOnFaces(*sdf_.faces(), domain, frame.toUnit(origins[at]), unitDirection(directions[at]));
        distances[at] = distance * frame.scale();
        if (!normals.empty()) normals[at] = normal;
      }
    });
  }
};

void FieldSurface::closestInRun(std::span<const Vec3d> points, std::span<Vec3d> closest) const {
  std::vector<Approach> approaches;
  for (const Vec3d& point : points) {
    const Vec3d unit = sdf_.frame().toUnit(point);
    approaches.push_back(
        {length(unit) > kFarAway ? unitDirection(point - sdf_.frame().bounds().low) * kFarAway : unit});
  }
  const auto offer = std::mem_fn(&Approach::offer);
  const auto seed = [&](const Approach& approach) {
    return isFinite(approach.target) ? seeds_.nearestTo(approach.target) : std::nullopt;
  };
  const auto itself = [](const Approach& approach) {
    const bool near = length(approach.best.position.as<double>() - approach.target) < kSparseWithin * kSeedSpacing;
    return near ? std::optional(approach.target.as<float>()) : std::nullopt;
  };
  const auto further = [](const Approach& approach) {
    const Vec3d slide = approach.slide();
    return approach.best.arrived && length(slide) > kShortestSlide
               ? std::optional(approach.best.position + slide.as<float>())
               : std::nullopt;
  };
  tryEach(sdf_, approaches, seed, offer);
  tryEach(sdf_, approaches, itself, offer);
  for (int slide = 0; slide < kSlides; ++slide) {
    tryEach(sdf_, approaches, further, [](Approach& approach, const Landing& landing) {
      const double tried = length(approach.slide());
      approach.reach = tried * (approach.offer(landing) ? kReachGrowth : kReachCut);
    });
  }
  std::ranges::transform(approaches, closest.begin(), [&](const Approach& approach) {
    return approach.best.arrived ? sdf_.frame().toWorld(approach.best.position.as<double>()) : Vec3d::all(kNotANumber);
  });
}

void FieldSurface::closestPoints(std::span<const Vec3d> points, std::span<Vec3d> closest) const {
  parallelOnce(seeded_, [&] { seeds_ = PointTree(pointsAllOver(sdf_, kSeedSpacing)); });
  parallelRuns(points.size(), kQueriesPerTask, [&](size_t begin, size_t end) {
    closestInRun(points.subspan(begin, end - begin), closest.subspan(begin));
  });
}

void FieldSurface::castRays(std::span<const Vec3d> origins, std::span<const Vec3d> directions,
                            std::span<double> distances, std::span<Vec3d> normals) const {
  const UnitFrame& frame = sdf_.frame();
  const Box3d domain{{}, frame.domain().high.as<double>()};
  parallelRuns(origins.size(), kQueriesPerTask, [&](size_t begin, size_t end) {
    std::vector<RaySpan> spans(end - begin);
    for (size_t at = begin; at < end; ++at) {
      const Vec3d origin = frame.toUnit(origins[at]), direction = unitDirection(directions[at]);
      const auto [enter, leave] = crossBox(domain, origin, direction);
      if (enter < leave)
        spans[at - begin] = {domain.clamp(origin + direction * enter).as<float>(), direction.as<float>(),
                             static_cast<float>(std::min(leave - enter, length(domain.high)))};
      distances[at] = isFinite(origins[at]) && isFinite(direction) ? enter : kNotANumber;
    }
    const std::vector<float> crossings = firstCrossings(sdf_, spans);
    std::vector<Vec3f> hits(spans.size()), gradients(spans.size());
    for (size_t at = 0; at < spans.size(); ++at) {
      distances[begin + at] = (distances[begin + at] + crossings[at]) * frame.scale();
      if (std::isfinite(crossings[at])) hits[at] = spans[at].origin + spans[at].direction * crossings[at];
    }
    if (normals.empty()) return;
    std::vector<float> values(hits.size());
    sdf_.unitDistances(hits, values, gradients);
    for (size_t at = 0; at < spans.size(); ++at)
      normals[begin + at] =
          std::isfinite(crossings[at]) ? normalised(gradients[at].as<double>()) : Vec3d::all(kNotANumber);
  });
}

}  // namespace

std::unique_ptr<SurfaceFinder> surfaceOf(const Sdf& sdf) {
  return sdf.faces() != nullptr ? std::make_unique<FaceSurface>(sdf) : std::make_unique<FieldSurface>(sdf);
}

}  // namespace skewfield
