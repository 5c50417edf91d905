// Faces are cut exactly where they cross. A hole or a weld can still change what a facet is, so facets are halved in
// rounds until each piece's corners agree. Those that never do lie on a seam, and are cut along it.
#include "geometry/exposure.hpp"

#include <algorithm>
#include <atomic>

#include "core/base/parallel.hpp"
#include "geometry/area_sampler.hpp"
#include "geometry/crossings.hpp"
#include "geometry/triangle_scene.hpp"

namespace skewfield::geometry {
namespace {

/// A face is cut until its pieces are too small to hide a crossing.
constexpr float kLargestPiece = 1.0F / 48;
/// It is cut further, down to this, where its corners disagree.
constexpr float kSmallestPiece = 1.0F / 512;
/// A seam is found along an edge by halving it this often.
constexpr int kSeamSteps = 4;
/// Bounds the work: all pieces together may be halved this many times.
constexpr size_t kSpareHalvings = 3'000'000;
/// Each triangle adds this many to that bound.
constexpr size_t kHalvingsPerTriangle = 2;
/// A winding number under this is clearly outside.
constexpr float kClearlyOutside = 0.25F;
/// One that is this near a whole number owes little to any hole.
constexpr float kSteadyWithin = 0.1F;
/// Probes keep this far from a face's edges, which it shares.
constexpr float kEdgeInset = 5e-5F;
/// On a small face, they keep only this share of its size from them.
constexpr float kLargestInset = 0.02F;
/// What differs from the rest of a facet is the probes' own error, if it would fit in a rim this wide.
constexpr float kDoubtfulRim = 5e-5F;
constexpr size_t kFacesPerTask = 256;
constexpr size_t kPiecesPerReport = 32768;
constexpr size_t kSpotChecks = 16384;

enum class Exposure : uint8_t { Outward, Inward, Buried, Bare, CutAway };
constexpr size_t kExposures = 5;

struct Finding {
  Exposure exposure{};
  bool steady = false;  ///< no hole is near, so it holds as far as the next face that crosses
  bool welded = false;
};

struct Known {
  Vec3f place;
  Finding finding;
};

struct Piece {
  Triangle triangle;
  uint32_t source = 0;  ///< among the facets' triangles
  std::array<Finding, 3> corners{};
  bool settled = false;

  bool agree(int one, int other) const { return corners[one].exposure == corners[other].exposure; }
  bool isEven() const { return agree(0, 1) && agree(1, 2); }
  float longest() const { return length(triangle.b - triangle.a); }
  void turn() {
    triangle = {triangle.b, triangle.c, triangle.a};
    corners = {corners[1], corners[2], corners[0]};
  }
  Piece longestFirst() && {
    for (const Vec3f first = triangle.longestFirst().a; triangle.a != first;) turn();
    return *this;
  }
};

class FaceCutter {
 public:
  FaceCutter(const std::vector<Patch>& patches, const std::vector<Triangle>& cutters, const WindingTree& solid,
             float weldGap, const Monitor& monitor)
      : patches_(patches),
        sources_(trianglesOf(patches)),
        firstCutter_(sources_.size()),
        hasCutters_(!cutters.empty()),
        solid_(solid),
        contacts_(patches, weldGap),
        monitor_(monitor) {
    sources_.insert(sources_.end(), cutters.begin(), cutters.end());
  }

  ExposedFaces run() {
    if (sources_.empty() || (!hasCutters_ && !contacts_.anyOverlap() && looksAllOutward())) {
      for (uint32_t at = 0; at < sources_.size(); ++at) add(sources_[at], at, Exposure::Outward);
      return std::move(faces_);
    }
    scene_.emplace(sources_);
    cut_ = cutAtCrossings(sources_, contacts_, monitor_);
    std::vector<Piece> open;
    for (uint32_t index = 0; index < cut_.facets.size(); ++index) {
      const Facet& facet = cut_.facets[index];
      facetOf_.resize(facetOf_.size() + facet.triangles, index);
      for (uint32_t at = facet.firstTriangle; at < facetOf_.size() && !facet.doubled; ++at)
        open.push_back({cut_.triangles[at].longestFirst(), at});
    }
    open = forEach(open, [&](Piece piece, std::vector<Piece>& results) {
      const auto& [a, b, c] = piece.triangle;
      auto& [atA, atB, atC] = piece.corners;
      atA = examine(piece.source, a, {});
      atB = examine(piece.source, b, {{a, atA}});
      atC = examine(piece.source, c, {{a, atA}, {b, atB}});
      results.push_back(judged(piece));
    });
    std::vector<Piece> settled;
    // The largest go first, so that the bound leaves all seams equally rough.
    size_t halvingsLeft = kSpareHalvings + kHalvingsPerTriangle * sources_.size();
    for (float size = 1; size >= kSmallestPiece;) {
      std::vector<Piece> waiting, due;
      for (const Piece& piece : open)
        (piece.settled ? settled : piece.longest() < size ? waiting : due).push_back(piece);
      if (due.size() > halvingsLeft) faces_.seamWidth = 2 * size;
      size = due.size() > halvingsLeft ? 0 : due.empty() ? size / 2 : size;
      halvingsLeft -= size > 0 ? due.size() : 0;
      open = size == 0 ? due
                       : forEach(due, [&](const Piece& piece, std::vector<Piece>& results) { halve(piece, results); });
      open.insert(open.end(), waiting.begin(), waiting.end());
    }
    settled.insert(settled.end(), open.begin(), open.end());
    collect(forEach(settled, [&](const Piece& piece, std::vector<Piece>& results) { cutAlongSeam(piece, results); }));
    faces_.welded = welded_;
    return std::move(faces_);
  }

 private:
  template <typename Work>
  std::vector<Piece> forEach(const std::vector<Piece>& pieces, const Work& work) {
    std::vector<Piece> results;
    for (size_t first = 0; first < pieces.size(); first += kPiecesPerReport) {
      monitor_.throwIfStopped();
      // The amount of work is not known beforehand, only its bound.
      const auto done = static_cast<double>(worked_),
                 usual = 4 * static_cast<double>(sources_.size()) + kSpareHalvings / 8.0;
      monitor_.progress("repairing", done / (done + usual));
      const size_t count = std::min(kPiecesPerReport, pieces.size() - first);
      std::vector<std::vector<Piece>> runs(count / kFacesPerTask + 1);
      parallelRuns(count, kFacesPerTask, [&](size_t begin, size_t end) {
        for (size_t at = begin; at < end; ++at) work(pieces[first + at], runs[begin / kFacesPerTask]);
      });
      for (const std::vector<Piece>& run : runs) results.insert(results.end(), run.begin(), run.end());
      worked_ += count;
    }
    return results;
  }

  /// Until the faces are cut, each is its own facet.
  uint32_t faceOf(size_t source) const { return facetOf_.empty() ? source : cut_.facets[facetOf_[source]].face; }

  Triangle insetOf(size_t source) const {
    const Triangle& triangle = facetOf_.empty() ? sources_[source] : cut_.triangles[source];
    const auto& [a, b, c] = triangle;
    const Vec3f centre = triangle.centroid();
    const float width = triangle.area() / std::max({length(b - a), length(c - b), length(a - c)});
    const float inset = std::min(kLargestInset, kEdgeInset / width);
    return {a + (centre - a) * inset, b + (centre - b) * inset, c + (centre - c) * inset};
  }

  /// A winding number costs as much as a hundred rays, so a nearby finding is reused if no face lies between.
  Finding examine(size_t source, const Vec3f& place, std::initializer_list<Known> nearby) const {
    const Triangle inner = insetOf(source);
    const Vec3f normal = sources_[faceOf(source)].normal();
    const Vec3f point = inner.closestPoint(place), lift = normal * kClearance;
    if (isWelded(source, point, normal)) {
      if (!welded_) welded_ = true;
      return {.exposure = Exposure::Buried, .welded = true};
    }
    for (const auto& [other, finding] : nearby) {
      if (!finding.steady || length(other - place) > kLargestPiece) continue;
      const Vec3f way = inner.closestPoint(other) - point;
      if (!scene_->firstHit(point + lift, way, 1) &&
          ((finding.exposure == Exposure::Outward && !hasCutters_) || !scene_->firstHit(point - lift, way, 1)))
        return finding;
    }
    const float front = solid_.windingNumber(point + lift);
    const bool steady = std::abs(front - std::round(front)) < kSteadyWithin;
    // Behind a face the number is one higher, so a clear front settles it.
    if (std::abs(front) < kClearlyOutside && !hasCutters_) return {Exposure::Outward, steady};
    const bool behind = solid_.contains(point - lift);
    if (WindingTree::isInside(front)) return {behind ? Exposure::Buried : Exposure::Inward, steady};
    if (behind) return {Exposure::Outward, steady && hasCutters_};
    if (faceOf(source) >= firstCutter_ || solid_.isCutAway(point - lift)) return {Exposure::CutAway, steady};
    return {Exposure::Bare};
  }

  bool isWelded(size_t source, const Vec3f& point, const Vec3f& normal) const {
    return faceOf(source) < firstCutter_ && contacts_.isWelded(faceOf(source), point, normal);
  }

  /// Checks points spread by area, and the small parts that those could miss.
  bool looksAllOutward() const {
    const AreaSampler sampler(sources_);
    std::vector<size_t> spots(kSpotChecks);
    for (size_t at = 0; at < kSpotChecks; ++at) spots[at] = sampler.pick(static_cast<double>(at) / kSpotChecks);
    size_t first = 0;
    for (const Patch& patch : patches_) spots.push_back(std::exchange(first, first + patch.triangles.size()));
    std::atomic<bool> outward = true;
    parallelRuns(spots.size(), kFacesPerTask, [&](size_t begin, size_t end) {
      Random random(0, begin);
      for (size_t at = begin; at < end && outward; ++at) {
        if (examine(spots[at], sources_[spots[at]].randomPoint(random), {}).exposure != Exposure::Outward)
          outward = false;
      }
    });
    return outward;
  }

  /// Corners can agree by chance, as on a bolt through a row of fins, so rays look between them.
  bool hidesAChange(const Piece& piece) const {
    const Triangle inner = insetOf(piece.source);
    const Vec3f normal = sources_[faceOf(piece.source)].normal(), from = inner.closestPoint(piece.triangle.a),
                way = inner.closestPoint(piece.triangle.b) - from;
    const bool welded = std::ranges::all_of(piece.corners, &Finding::welded);
    if (!welded && scene_->firstHit(from + normal * kClearance, way, 1)) return true;
    if (!welded && piece.corners[0].exposure == Exposure::Buried) return false;
    const int steps = static_cast<int>(piece.longest() / kSmallestPiece) + 1;
    for (int step = 1; step < steps; ++step) {
      if (isWelded(piece.source, from + way * (static_cast<float>(step) / static_cast<float>(steps)), normal) != welded)
        return true;
    }
    return false;
  }

  Piece judged(Piece piece) const {
    piece.settled =
        piece.longest() < kSmallestPiece || (piece.longest() < kLargestPiece && piece.isEven() && !hidesAChange(piece));
    return piece;
  }

  void halve(const Piece& piece, std::vector<Piece>& results) const {
    const auto& [a, b, c] = piece.triangle;
    const Vec3f middle = (a + b) / 2;
    const Finding found =
        examine(piece.source, middle, {{a, piece.corners[0]}, {b, piece.corners[1]}, {c, piece.corners[2]}});
    results.push_back(
        judged(Piece{{a, middle, c}, piece.source, {piece.corners[0], found, piece.corners[2]}}.longestFirst()));
    results.push_back(
        judged(Piece{{middle, b, c}, piece.source, {found, piece.corners[1], piece.corners[2]}}.longestFirst()));
  }

  /// Appends pieces whose first corner speaks for all.
  void cutAlongSeam(Piece piece, std::vector<Piece>& results) const {
    if (piece.isEven()) return results.push_back(piece);
    for (int turns = 0; turns < 2 && !piece.agree(1, 2); ++turns) piece.turn();
    const auto seamTowards = [&](Known other) {
      Known own{piece.triangle.a, piece.corners[0]};
      for (int step = 0; step < kSeamSteps; ++step) {
        const Vec3f middle = (own.place + other.place) / 2;
        const Finding found = examine(piece.source, middle, {own, other});
        (found.exposure == own.finding.exposure ? own : other) = {middle, found};
      }
      return (own.place + other.place) / 2;
    };
    const auto& [a, b, c] = piece.triangle;
    const Vec3f onAb = seamTowards({b, piece.corners[1]}), onAc = seamTowards({c, piece.corners[2]});
    results.push_back({{a, onAb, onAc}, piece.source, {piece.corners[0]}});
    results.push_back({{onAb, b, c}, piece.source, {piece.corners[1]}});
    results.push_back({{onAb, c, onAc}, piece.source, {piece.corners[2]}});
  }

  /// For each facet, the exposure of all of it, if it has only one.
  std::vector<std::optional<Exposure>> verdictsOf(const std::vector<Piece>& pieces) const {
    std::vector<std::array<float, kExposures>> areas(cut_.facets.size());
    for (const Piece& piece : pieces)
      areas[facetOf_[piece.source]][static_cast<size_t>(piece.corners[0].exposure)] += piece.triangle.area();
    std::vector<std::optional<Exposure>> verdicts(areas.size());
    for (size_t index = 0; index < areas.size(); ++index) {
      const Facet& facet = cut_.facets[index];
      Box3f box;
      float area = 0;
      for (const Triangle& triangle : std::span(cut_.triangles).subspan(facet.firstTriangle, facet.triangles)) {
        for (const Vec3f& corner : {triangle.a, triangle.b, triangle.c}) box.include(corner);
        area += triangle.area();
      }
      const auto most = std::ranges::max_element(areas[index]);
      if (facet.doubled) {
        verdicts[index] = Exposure::CutAway;
      } else if (area - *most < 2 * kDoubtfulRim * length(box.size())) {
        verdicts[index] = static_cast<Exposure>(most - areas[index].begin());
      }
    }
    return verdicts;
  }

  /// A facet whose pieces all agree stays whole, and so does a face whose facets do.
  void collect(const std::vector<Piece>& pieces) {
    const std::vector<std::optional<Exposure>> verdicts = verdictsOf(pieces);
    for (const Piece& piece : pieces) {
      if (!verdicts[facetOf_[piece.source]]) add(piece.triangle, faceOf(piece.source), piece.corners[0].exposure);
    }
    for (size_t first = 0, end = 0; first < verdicts.size(); first = end) {
      const uint32_t face = cut_.facets[first].face;
      bool whole = true;
      for (; end < verdicts.size() && cut_.facets[end].face == face; ++end)
        whole = whole && verdicts[end] == verdicts[first];
      for (size_t index = first; index < (whole ? first + 1 : end); ++index) {
        const Facet& facet = cut_.facets[index];
        const std::optional<Exposure> verdict = verdicts[index];
        if (!verdict) continue;
        for (const Triangle& triangle : whole ? std::span(sources_).subspan(face, 1)
                                              : std::span(cut_.triangles).subspan(facet.firstTriangle, facet.triangles))
          add(triangle, face, *verdict);
      }
    }
  }

  void add(const Triangle& triangle, uint32_t source, Exposure exposure) {
    // A sliver's rounded corners may no longer give its face's normal.
    constexpr float kSameNormal = 0.99F;
    if (!(dot(triangle.normal(), sources_[source].normal()) > kSameNormal)) return;
    if (exposure == Exposure::CutAway || (exposure == Exposure::Buried && source >= firstCutter_)) return;
    if (exposure == Exposure::Buried || exposure == Exposure::Bare)
      return (exposure == Exposure::Bare ? faces_.bare : faces_.buried).push_back(triangle);
    faces_.boundary.push_back({exposure == Exposure::Inward ? triangle.flipped() : triangle,
                               source < firstCutter_ ? contacts_.partOf(source) : 0});
  }

  const std::vector<Patch>& patches_;
  std::vector<Triangle> sources_;  ///< the patches' faces, and then the cutters'
  size_t firstCutter_;
  bool hasCutters_;
  const WindingTree& solid_;
  Contacts contacts_;
  std::optional<TriangleScene> scene_;  ///< made only if faces must be cut
  Facets cut_;
  std::vector<uint32_t> facetOf_;  ///< for each of its triangles
  const Monitor& monitor_;
  ExposedFaces faces_;
  mutable std::atomic<bool> welded_ = false;
  size_t worked_ = 0;
};

}  // namespace

ExposedFaces findExposedFaces(const std::vector<Patch>& patches, const std::vector<Triangle>& cutters,
                              const WindingTree& solid, float weldGap, const Monitor& monitor) {
  return FaceCutter(patches, cutters, solid, weldGap, monitor).run();
}

}  // namespace skewfield::geometry
