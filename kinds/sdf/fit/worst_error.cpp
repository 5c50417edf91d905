#include "kinds/sdf/fit/worst_error.hpp"

#include <functional>

#include "core/base/parallel.hpp"
#include "kinds/sdf/fit/point_values.hpp"

namespace skewfield {
namespace {

constexpr size_t kMarksPerTask = 1024;
constexpr size_t kLandmarksPerPoint = 3;  ///< Errors are worst at corners and edges, so those get most marks.
/// For each this many marks, one point lies off the surface, at a distance whose logarithm is even over this range.
constexpr size_t kMarksPerNearbyPoint = 4;
constexpr float kNearestOffset = 5e-4F;  ///< Nearer to the surface, its own marks serve.
constexpr float kFarthestOffset = 0.1F;  ///< Further out, stray sheets are large and easily found.
/// The zero set is sought down the gradient, first at this multiple of Newton's step.
constexpr float kFirstLineStep = 1.15F;
/// Each further try goes on by this share of the way so far.
constexpr float kLineGrowth = 0.5F;
constexpr int kLineSteps = 4;
/// Over a stretch this short the field is taken to be linear.
constexpr float kStraightLine = 2e-4F;
/// In unit lengths, this is less than single precision can tell.
constexpr float kTinyStep = 1e-6F;
/// The field can be trusted to be searched only this far.
constexpr float kNoSurface = kSplinePadding;
constexpr float kFlattestSlope = 0.1F;
/// A longer way than this is not followed, as it could leave the field's domain.
constexpr float kLongestLine = 0.05F;
/// Where that fails it is sought on spheres that grow by this much. That is slow, so only so many of a run get it.
constexpr float kSphereGrowth = 1.15F;
constexpr size_t kSpherePoints = 128;  ///< Directions that each search tries.
constexpr size_t kSearchesPerRun = 8;

bool signsDiffer(float a, float b) { return (a < 0) != (b < 0); }

/// A stretch of the line down a point's gradient.
struct Stretch {
  size_t index;
  Vec3f near, far;
  float nearValue, farValue;

  Vec3f zero() const { return near + (far - near) * (nearValue / (nearValue - farValue)); }
};

/// Evaluates each stretch at `place(stretch)`, and keeps those for which `update(stretch, point, value)` says so.
template <typename Place, typename Update>
void advance(const Evaluator& field, std::vector<Stretch>& open, const Place& place, const Update& update) {
  std::vector<Vec3f> points(open.size());
  std::ranges::transform(open, points.begin(), place);
  const std::vector<float> values = PointValues(field, points, false).values;
  size_t kept = 0;
  for (size_t at = 0; at < points.size(); ++at) {
    if (update(open[at], points[at], values[at])) open[kept++] = open[at];
  }
  open.resize(kept);
}

/// For each point, the offset down its gradient to the zero set, if that is near where the slope says.
std::vector<std::optional<Vec3f>> offsetsToZero(const Evaluator& field, std::span<const Vec3f> points,
                                                const PointValues& at) {
  std::vector<Stretch> open, crossed;
  for (size_t index = 0; index < points.size(); ++index) {
    const float value = at.values[index], way = value / std::max(kFlattestSlope, length(at.gradients[index]));
    if (std::abs(way) > kLongestLine) continue;
    const Vec3f end =
        points[index] - normalised(at.gradients[index]) * (kFirstLineStep * way + std::copysign(kTinyStep, value));
    open.push_back({index, points[index], end, value, 0});
  }
  for (int step = 0; step < kLineSteps; ++step) {
    advance(field, open, std::mem_fn(&Stretch::far), [&](Stretch& line, const Vec3f& end, float value) {
      if (signsDiffer(line.nearValue, value)) crossed.push_back({line.index, line.near, end, line.nearValue, value});
      const bool goesOn = !signsDiffer(line.nearValue, value);
      line = {line.index, end, end + (end - points[line.index]) * kLineGrowth, value, 0};
      return goesOn;
    });
  }
  std::vector<std::optional<Vec3f>> offsets(points.size());
  for (const Stretch& line : crossed) offsets[line.index] = line.zero() - points[line.index];
  std::erase_if(crossed, [](const Stretch& line) { return length(line.far - line.near) < kStraightLine; });
  while (!crossed.empty()) {
    const auto middle = [](const Stretch& line) { return (line.near + line.far) / 2; };
    advance(field, crossed, middle, [&](Stretch& line, const Vec3f& point, float value) {
      const bool past = signsDiffer(line.nearValue, value);
      (past ? line.far : line.near) = point;
      (past ? line.farValue : line.nearValue) = value;
      offsets[line.index] = line.zero() - points[line.index];
      return length(line.far - line.near) >= kStraightLine;
    });
  }
  return offsets;
}

float searchSpheres(const Evaluator& field, const Vec3f& centre, float value, float limit) {
  Random random(0);
  std::vector<Vec3f> points(kSpherePoints);
  for (float radius = std::max(std::abs(value) / 2, 10 * kTinyStep); radius < limit; radius *= kSphereGrowth) {
    for (Vec3f& point : points) point = centre + random.direction() * radius;
    const std::vector<float> values = PointValues(field, points, false).values;
    if (std::ranges::any_of(values, [&](float other) { return signsDiffer(value, other); })) return radius;
  }
  return limit;
}

/// Collects those over a bound, and the worst.
struct Findings {
  float least = 0;
  Deviation worst;
  std::vector<Deviation> over;

  void add(const Deviation& deviation) {
    if (deviation.error > worst.error) worst = deviation;
    if (deviation.error > least) over.push_back(deviation);
  }
};

void measureFromSurface(const Evaluator& field, std::span<const Vec3f> marks, Findings& findings) {
  const PointValues at(field, marks, true);
  const auto offsets = offsetsToZero(field, marks, at);
  std::vector<size_t> unsure;
  for (size_t index = 0; index < marks.size(); ++index) {
    // Where the field is flat, its gradient is not the shortest way.
    if (offsets[index] && length(*offsets[index]) < 2 * std::abs(at.values[index]) + kTinyStep) {
      findings.add({marks[index], length(*offsets[index])});
    } else {
      unsure.push_back(index);
    }
  }
  std::ranges::sort(unsure, std::greater(), [&](size_t index) { return std::abs(at.values[index]); });
  for (size_t rank = 0; rank < unsure.size(); ++rank) {
    const size_t index = unsure[rank];
    const float value = at.values[index], limit = length(offsets[index].value_or(Vec3f{kNoSurface, 0, 0}));
    findings.add(
        {marks[index], rank < kSearchesPerRun ? searchSpheres(field, marks[index], value, limit) : std::abs(value)});
  }
}

void measureFromZeroSet(const Shape& shape, const Evaluator& field, std::span<const Vec3f> starts, Findings& findings) {
  const auto offsets = offsetsToZero(field, starts, PointValues(field, starts, true));
  for (size_t index = 0; index < starts.size(); ++index) {
    if (!offsets[index]) continue;
    const Vec3f position = starts[index] + *offsets[index];
    const float distance = shape.signedDistance(position, kNearestOffset);
    findings.add({position, std::abs(distance), distance});
  }
}

}  // namespace

WorstErrorMeter::WorstErrorMeter(const Shape& shape, size_t points, uint64_t seed)
    : shape_(shape), marks_(shape.landmarks(kLandmarksPerPoint * points)), nearby_(points / kMarksPerNearbyPoint) {
  std::vector<SurfacePoint> picked;
  parallelResize(picked, points);
  parallelRuns(points, kMarksPerTask, [&](size_t begin, size_t end) {
    Random random(seed, begin);
    for (size_t at = begin; at < end; ++at) {
      picked[at] = shape.spreadPoint(at, points, random);
      if (at % kMarksPerNearbyPoint != kMarksPerNearbyPoint - 1) continue;
      const float offset = kNearestOffset * std::pow(kFarthestOffset / kNearestOffset, random.uniform());
      nearby_[at / kMarksPerNearbyPoint] = picked[at].position + random.direction() * offset;
    }
  });
  for (const SurfacePoint& point : picked) {
    if (point.fromSource && !point.buried) marks_.push_back(point.position);
  }
}

std::vector<Deviation> WorstErrorMeter::measure(const Evaluator& field, std::span<const Vec3f> suspects,
                                                float least) const {
  std::vector<Vec3f> starts = nearby_;
  starts.insert(starts.end(), suspects.begin(), suspects.end());
  const size_t markRuns = (marks_.size() + kMarksPerTask - 1) / kMarksPerTask;
  std::vector<Findings> runs(markRuns + (starts.size() + kMarksPerTask - 1) / kMarksPerTask, {.least = least});
  parallelFor(runs.size(), [&](size_t run) {
    const auto part = [](std::span<const Vec3f> all, size_t index) {
      return all.subspan(index * kMarksPerTask, std::min(kMarksPerTask, all.size() - index * kMarksPerTask));
    };
    run < markRuns ? measureFromSurface(field, part(marks_, run), runs[run])
                   : measureFromZeroSet(shape_, field, part(starts, run - markRuns), runs[run]);
  });
  std::vector<Deviation> all;
  Deviation worst;
  for (const Findings& run : runs) {
    all.insert(all.end(), run.over.begin(), run.over.end());
    if (run.worst.error > worst.error) worst = run.worst;
  }
  if (all.empty()) all.push_back(worst);
  std::ranges::stable_sort(all, std::greater(), &Deviation::error);
  return all;
}

std::vector<Vec3f> peaksOf(const SplineField& field) {
  std::vector<Vec3f> peaks;
  const Box3f cube{{}, Vec3f::all(1)};
  for (size_t level = 0; level < field.levels.size(); ++level) {
    for (const SplineTerm& term : field.levels[level].terms)
      peaks.push_back(cube.clamp(fromSplineSpace(placeOf(fromMortonKey(term.key), static_cast<int>(level)))));
  }
  return peaks;
}

std::vector<Vec3f> peaksOf(const Field& field) {
  std::vector<Vec3f> peaks;
  const Box3f cube{{}, Vec3f::all(1)};
  // This share of the sum of a vertex's coordinates undoes the skew.
  const float unskew = field.lattice() == Lattice::Simplex ? 1.0F / 6 : 0;
  for (size_t index = 0; index < field.levels().size(); ++index) {
    const Level& level = field.levels()[index];
    const float* value = field.values(index + 1).data();
    for (const Vertex& vertex : level.index->vertices()) {
      const Vec3f skewed = Vec3i{vertex[0], vertex[1], vertex[2]}.as<float>() / level.scale;
      if (*value != 0) peaks.push_back(cube.clamp(skewed - Vec3f::all(unskew * (skewed.x + skewed.y + skewed.z))));
      value += level.features;
    }
  }
  return peaks;
}

}  // namespace skewfield
