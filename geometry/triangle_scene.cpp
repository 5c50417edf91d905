#include "geometry/triangle_scene.hpp"

#if SKEWFIELD_EMBREE_VERSION >= 4
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include <cstring>
#include <numeric>

#include "core/base/error.hpp"

namespace skewfield::geometry {
namespace {

constexpr float kExactRadius = 0.003F;   ///< Within it, the nearest triangle is found exactly.
constexpr float kFarSlack = 0.02F;       ///< Further out, a distance may be this share too long, which saves time.
constexpr float kSmallTriangle = 0.02F;  ///< Larger triangles are few, and get no slack.

void intersect(RTCScene scene, RTCRayHit& ray) {
#if SKEWFIELD_EMBREE_VERSION >= 4
  rtcIntersect1(scene, &ray);
#else
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  rtcIntersect1(scene, &context, &ray);
#endif
}

struct ClosestSearch {
  const Triangle* triangles;
  Vec3f point;
  std::optional<TriangleScene::Closest> best;
};

bool tryTriangle(RTCPointQueryFunctionArguments* arguments) {
  auto& search = *static_cast<ClosestSearch*>(arguments->userPtr);
  const Triangle& triangle = search.triangles[arguments->primID];
  const float radius = arguments->query->radius;
  const Box3f box = triangle.bounds();
  const Vec3f toBox = box.clamp(search.point) - search.point;
  if (dot(toBox, toBox) > radius * radius) return false;

  const Vec3f point = triangle.closestPoint(search.point);
  const float distance = length(point - search.point);
  if (!(distance < radius)) return false;
  search.best = {point, distance, arguments->primID};
  // Far from a finely divided surface, countless triangles are all but equally near.
  const float slack = largest(box.size()) < kSmallTriangle ? kFarSlack : 0;
  arguments->query->radius = distance - slack * std::max(0.0F, distance - kExactRadius);
  return true;
}

}  // namespace

struct TriangleScene::Handles {
  std::unique_ptr<RTCDeviceTy, decltype(&rtcReleaseDevice)> device{rtcNewDevice(nullptr), rtcReleaseDevice};
  std::unique_ptr<RTCSceneTy, decltype(&rtcReleaseScene)> scene{nullptr, rtcReleaseScene};

  void check() const {
    const RTCError error = rtcGetDeviceError(device.get());
    if (error == RTC_ERROR_OUT_OF_MEMORY) throw std::bad_alloc();
    if (error != RTC_ERROR_NONE) throw Error("Embree failed with error {}", static_cast<int>(error));
  }
};

TriangleScene::TriangleScene(std::vector<Triangle> triangles) : triangles_(std::move(triangles)) {
  if (triangles_.empty()) return;
  embree_ = std::make_unique<Handles>();
  embree_->check();
  embree_->scene.reset(rtcNewScene(embree_->device.get()));
  rtcSetSceneFlags(embree_->scene.get(), RTC_SCENE_FLAG_ROBUST);
  const std::unique_ptr<RTCGeometryTy, decltype(&rtcReleaseGeometry)> mesh(
      rtcNewGeometry(embree_->device.get(), RTC_GEOMETRY_TYPE_TRIANGLE), rtcReleaseGeometry);
  const size_t count = triangles_.size();
  void* corners =
      rtcSetNewGeometryBuffer(mesh.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, sizeof(Vec3f), 3 * count);
  auto* indices = static_cast<uint32_t*>(
      rtcSetNewGeometryBuffer(mesh.get(), RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, 3 * sizeof(uint32_t), count));
  embree_->check();
  std::memcpy(corners, triangles_.data(), count * sizeof(Triangle));
  std::iota(indices, indices + 3 * count, 0);
  rtcCommitGeometry(mesh.get());
  rtcAttachGeometry(embree_->scene.get(), mesh.get());
  rtcCommitScene(embree_->scene.get());
  embree_->check();
}

TriangleScene::~TriangleScene() = default;

std::optional<TriangleScene::Closest> TriangleScene::closest(const Vec3f& point, float radius) const {
  if (!embree_) return std::nullopt;
  RTCPointQuery query{point.x, point.y, point.z, 0, radius};
  RTCPointQueryContext context;
  rtcInitPointQueryContext(&context);
  ClosestSearch search{triangles_.data(), point, std::nullopt};
  rtcPointQuery(embree_->scene.get(), &query, &context, tryTriangle, &search);
  return search.best;
}

std::optional<TriangleScene::Hit> TriangleScene::firstHit(const Vec3f& origin, const Vec3f& direction,
                                                          float maxDistance) const {
  if (!embree_) return std::nullopt;
  RTCRayHit query{};
  query.ray = {origin.x, origin.y, origin.z, 0, direction.x, direction.y, direction.z, 0, maxDistance, ~0U, 0, 0};
  query.hit.geomID = RTC_INVALID_GEOMETRY_ID;
  intersect(embree_->scene.get(), query);
  if (query.hit.geomID == RTC_INVALID_GEOMETRY_ID) return std::nullopt;
  return Hit{query.ray.tfar, query.hit.primID};
}

}  // namespace skewfield::geometry
