// Sphere tracing (Hart, 1996), a whole batch of rays per step so that any Backend is kept busy.
#include "kinds/sdf/jobs/sphere_tracer.hpp"

#include "core/view/cross_box.hpp"
#include "core/view/film.hpp"
#include "kinds/sdf/model/zero_set.hpp"

namespace skewfield {
namespace {

constexpr int kMaxSteps = 1000;
constexpr float kOutlineSpacing = 1.0F / 32;
constexpr float kOcclusionHeights[] = {0.01F, 0.025F, 0.05F, 0.1F};  ///< Where ambient occlusion is probed.
constexpr float kOpenShare = 0.85F;  ///< A probe is in the open if its distance is this share of its height.
/// A shadow ray starts this far off the surface, which is more than the field's error.
constexpr float kShadowBias = 3e-3F;
/// The strength of the clay's highlight.
constexpr float kGloss = 0.15F;
/// The highlight's exponent.
constexpr float kShininess = 40;
/// The ambient light that even a crevice gets.
constexpr float kCreviceLight = 0.15F;
/// The ambient light in the open.
constexpr float kOpenLight = 0.85F;
constexpr float kPaintedEdgeLight = 0.3F;
/// The field is only nearly a distance, so steps stop short of it.
constexpr float kStepShare = 0.8F;
constexpr float kHitDistance = 5e-5F;    ///< Well under a pixel.
constexpr float kMinShadowStep = 4e-3F;  ///< Keeps a grazing shadow ray from crawling.
constexpr float kPenumbra = 0.12F;       ///< The width of a soft shadow, over its length.

struct Ray {
  Vec3f origin, direction;
  float length = 0, limit = 0;
  bool hit = false;
  bool inAir = false;  ///< it has passed the solid around a room, if there is any
  float light = 1;     ///< of a shadow ray: the share that gets through

  Vec3f tip() const { return origin + direction * length; }
};

/// About a cell of a linear field, whose gradient jumps from one to the next. Other models need none.
float smoothingOf(const SdfModel& model) {
  const Field* field = std::get_if<Field>(&model.field);
  return field == nullptr ? 0 : std::min(0.004F, 0.6F / field->levels().back().scale);
}

class Tracer {
 public:
  Tracer(const SdfModel& model, const Backend& backend, const Camera& camera, const Paint& paint)
      : sdf_(model, backend),
        paint_(paint),
        domain_{{}, model.frame.domain().high.as<double>()},
        eye_(model.frame.toUnit(camera.position)),
        key_(normalised(camera.up * 0.8 - camera.right * 0.6 - camera.forward * 0.7).as<float>()),
        fill_(normalised(camera.right - camera.forward * 0.3).as<float>()),
        up_(camera.up.as<float>()),
        smoothing_(smoothingOf(model)) {}

  void shade(std::span<const Vec3d> directions, std::span<Pixel> results) const {
    std::vector<Ray> rays;
    for (const Vec3d& direction : directions) rays.push_back(rayFrom(eye_, direction));
    if (sdf_.faces() != nullptr && !sdf_.enclosed()) {
      for (Ray& ray : rays) castAtFaces(ray);
    }
    march(rays, [this](Ray& ray, float distance) {
      ray.inAir = ray.inAir || !sdf_.enclosed() || distance > kHitDistance;
      ray.hit = ray.inAir && distance < kHitDistance;
      ray.length += ray.hit ? distance : std::max(kStepShare * std::abs(distance), 4 * kHitDistance);
      return !ray.hit;
    });
    std::vector<Vec3f> points;
    for (const Ray& ray : rays) {
      if (ray.hit) points.push_back(ray.tip());
    }
    const std::vector<Vec3f> normals = smoothing_ > 0 ? smoothNormals(points) : exactNormals(points);
    const std::vector<float> open = openness(points, normals);
    const std::vector<Ray> shadows = shadowRays(points, normals);
    for (size_t ray = 0, hit = 0; ray < rays.size(); ++ray) {
      if (!rays[ray].hit) continue;
      const float facing = std::abs(dot(normals[hit], rays[ray].direction));
      results[ray] = {paint_ ? paint_(points[hit]) * std::lerp(kPaintedEdgeLight, 1.0F, facing * facing)
                             : light(normals[hit], rays[ray].direction, shadows[hit].light, open[hit]),
                      1};
      ++hit;
    }
  }

 private:
  Ray rayFrom(const Vec3d& origin, const Vec3d& direction) const {
    const auto [enter, leave] = crossBox(domain_, origin, direction);
    if (!(enter < leave)) return {};
    return {(origin + direction * enter).as<float>(), direction.as<float>(), 0, static_cast<float>(leave - enter)};
  }

  /// Leaves nothing to march.
  void castAtFaces(Ray& ray) const {
    const auto hit =
        ray.limit > 0 ? sdf_.faces()->firstHit(ray.origin.as<double>(), ray.direction.as<double>()) : std::nullopt;
    // It stops just short, so that the gradient there is that of the face that was hit.
    ray = {ray.origin, ray.direction, hit ? static_cast<float>(hit->distance) - kHitDistance / 10 : 0, 0,
           hit.has_value()};
  }

  std::vector<float> distancesAt(const std::vector<Vec3f>& points) const {
    std::vector<float> distances(points.size());
    sdf_.unitDistances(points, distances);
    return distances;
  }

  /// `advance(ray, distance)` moves a ray on, and says whether it should go further.
  template <typename Advance>
  void march(std::vector<Ray>& rays, Advance advance) const {
    std::vector<Ray*> live;
    for (Ray& ray : rays) {
      if (ray.limit > 0) live.push_back(&ray);
    }
    for (int step = 0; step < kMaxSteps && !live.empty(); ++step) {
      std::vector<Vec3f> tips(live.size());
      std::ranges::transform(live, tips.begin(), &Ray::tip);
      const std::vector<float> distances = distancesAt(tips);
      size_t kept = 0;
      for (size_t at = 0; at < live.size(); ++at) {
        if (advance(*live[at], distances[at]) && live[at]->length < live[at]->limit) live[kept++] = live[at];
      }
      live.resize(kept);
    }
  }

  std::vector<Vec3f> exactNormals(const std::vector<Vec3f>& points) const {
    std::vector<float> distances(points.size());
    std::vector<Vec3f> normals(points.size());
    sdf_.unitDistances(points, distances, normals);
    for (Vec3f& normal : normals) normal = normalised(normal);
    return normals;
  }

  /// The linear blend's gradient jumps at the faces of the cells, so this takes differences across about one cell.
  std::vector<Vec3f> smoothNormals(const std::vector<Vec3f>& points) const {
    const auto offset = [](int corner) { return cubeCorner(corner).as<float>() * 2 - Vec3f::all(1); };
    std::vector<Vec3f> probes, normals(points.size());
    for (const Vec3f& point : points) {
      for (int corner = 0; corner < 8; ++corner) probes.push_back(point + offset(corner) * (smoothing_ / 2));
    }
    const std::vector<float> distances = distancesAt(probes);
    for (size_t at = 0; at < probes.size(); ++at) normals[at / 8] += offset(static_cast<int>(at % 8)) * distances[at];
    for (Vec3f& normal : normals) normal = normalised(normal);
    return normals;
  }

  /// Ambient occlusion: in the open, the distance grows as fast as one leaves the surface.
  std::vector<float> openness(const std::vector<Vec3f>& points, const std::vector<Vec3f>& normals) const {
    std::vector<float> open(points.size());
    for (const float height : kOcclusionHeights) {
      std::vector<Vec3f> probes(points.size());
      for (size_t at = 0; at < points.size(); ++at) probes[at] = points[at] + normals[at] * height;
      const std::vector<float> distances = distancesAt(probes);
      for (size_t at = 0; at < points.size(); ++at)
        open[at] += std::clamp(distances[at] / (kOpenShare * height), 0.0F, 1.0F) / 4;
    }
    return open;
  }

  std::vector<Ray> shadowRays(const std::vector<Vec3f>& points, const std::vector<Vec3f>& normals) const {
    std::vector<Ray> rays(points.size());
    // A room's ceiling would put all of it in shadow.
    if (sdf_.enclosed() || paint_) return rays;
    for (size_t at = 0; at < points.size(); ++at) {
      if (dot(normals[at], key_) > 0)
        rays[at] = rayFrom((points[at] + normals[at] * kShadowBias).as<double>(), key_.as<double>());
    }
    march(rays, [](Ray& ray, float distance) {
      ray.light = std::clamp(distance / (kPenumbra * ray.length + 1e-4F), 0.0F, ray.light);
      ray.length += std::max(kStepShare * distance, kMinShadowStep);
      return ray.light > 0;
    });
    return rays;
  }

  Vec3f light(const Vec3f& normal, const Vec3f& view, float lit, float open) const {
    constexpr Vec3f kClay{0.78F, 0.66F, 0.54F};
    constexpr Vec3f kKey{0.95F, 0.9F, 0.82F};
    constexpr Vec3f kFill{0.13F, 0.17F, 0.24F};
    constexpr Vec3f kSky{0.16F, 0.18F, 0.22F};
    const float key = std::max(0.0F, dot(normal, key_)) * lit * lit * (3 - 2 * lit);
    const Vec3f ambient = kFill * std::max(0.0F, dot(normal, fill_)) + kSky * (0.7F + 0.3F * dot(normal, up_));
    const float gloss = kGloss * std::pow(std::max(0.0F, dot(normal, normalised(key_ - view))), kShininess);
    return (kClay + Vec3f::all(gloss)) * kKey * key + kClay * ambient * (kCreviceLight + kOpenLight * open);
  }

  Sdf sdf_;
  const Paint& paint_;
  Box3d domain_;
  Vec3d eye_;
  Vec3f key_, fill_, up_;
  float smoothing_;
};

}  // namespace

std::vector<Vec3d> outlineOf(const SdfModel& model, const Backend& backend) {
  std::vector<Vec3f> outline = model.anchors;
  if (model.isSmooth()) {
    // It has too few anchors to mark its outline.
    const std::vector<Vec3f> more = pointsAllOver(Sdf(model, backend), kOutlineSpacing);
    outline.insert(outline.end(), more.begin(), more.end());
  }
  std::vector<Vec3d> points(outline.size());
  std::ranges::transform(outline, points.begin(),
                         [&](const Vec3f& point) { return model.frame.toWorld(point.as<double>()); });
  if (const FaceModel* faces = model.faces()) {
    for (const FaceSet* set : {&faces->boundary, &faces->sheets}) {
      for (const Vec3i& vertex : set->vertices) points.push_back(faces->placeOf(vertex, model.frame.bounds()));
    }
  }
  return points;
}

Picture renderSurface(const SdfModel& model, const Backend& backend, const Camera& camera, const Monitor& monitor,
                      const Paint& paint) {
  const Tracer tracer(model, backend, camera, paint);
  return renderPicture(
      camera, 2, [&](auto directions, auto results) { tracer.shade(directions, results); }, monitor);
}

}  // namespace skewfield
