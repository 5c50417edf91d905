// The surface grows from a seed face, by completing the fan of faces around each vertex in the order in which they
// came. For each open edge, a symbol says where the third corner of the face across it is.
#include "codec/faces/face_codec.hpp"

#include <optional>
#include <utility>

#include "codec/faces/vertex_coder.hpp"

namespace skewfield {
namespace {

constexpr uint32_t kAbsent = UINT32_MAX;
/// A search looks at only so many of a vertex's open edges, which bounds the work of any file.
constexpr int kLongestSearch = 8;

/// Gives the encoder the face across an edge.
class FaceFinder {
 public:
  explicit FaceFinder(const FaceSet& set) : faces_(set.faces), taken_(faces_.size()) {
    for (uint32_t side = 0; side < 3 * faces_.size(); ++side)
      sides_.push_back({faces_[side / 3][side % 3], faces_[side / 3][(side + 1) % 3], side});
    std::ranges::sort(sides_);
  }

  /// The third corner of a face that has this edge and has not been taken yet.
  uint32_t takeAcross(uint32_t from, uint32_t to) {
    for (auto at = std::ranges::lower_bound(sides_, Face{from, to, 0});
         at != sides_.end() && (*at)[0] == from && (*at)[1] == to; ++at) {
      const uint32_t side = (*at)[2];
      if (std::exchange(taken_[side / 3], 1) == 0) return faces_[side / 3][(side + 2) % 3];
    }
    return kAbsent;
  }
  Face takeAny() {
    while (std::exchange(taken_[next_], 1) != 0) ++next_;
    return faces_[next_];
  }

 private:
  const std::vector<Face>& faces_;
  std::vector<uint8_t> taken_;
  std::vector<std::array<uint32_t, 3>> sides_;  ///< its two ends, and 3 * face + corner
  size_t next_ = 0;
};

/// For each vertex, the sides that start there, or those that end there, newest first.
struct SideLists {
  std::vector<uint32_t> first, next;

  void add(uint32_t vertex, uint32_t side) { next[side] = std::exchange(first[vertex], side); }
  uint32_t newest(uint32_t vertex, const std::vector<bool>& closed) {
    while (first[vertex] != kAbsent && closed[first[vertex]]) first[vertex] = next[first[vertex]];
    return first[vertex];
  }
};

class FaceCoder {
 public:
  /// `given` is null for a decoder.
  FaceCoder(BitCoder& coder, const FaceSet* given, size_t faces) : coder_(coder), given_(given), faces_(faces) {
    set_.faces.reserve(faces);
    if (given == nullptr) return;
    finder_.emplace(*given);
    numberOf_.assign(given->vertices.size(), kAbsent);
  }

  FaceSet code() {
    for (uint32_t pivot = 0; set_.faces.size() < faces_;) {
      if (pivot == set_.vertices.size()) {
        codeSeed();
      } else if (const uint32_t side = leaving_.newest(pivot, closed_); side != kAbsent) {
        codeAcross(side);
      } else {
        ++pivot;
      }
    }
    return std::move(set_);
  }

 private:
  /// Where a third corner is: at the far end of the pivot's fan, new, after the gate's end, elsewhere, or nowhere.
  enum Corner : uint8_t { kLeft, kNew, kRight, kOld, kNone };

  uint32_t cornerOf(uint32_t side, int ahead) const { return set_.faces[side / 3][(side + ahead) % 3]; }
  uint32_t numberOf(uint32_t given) const { return given == kAbsent ? kAbsent : numberOf_[given]; }

  /// The angle from one arm to another about a normal, in 24 classes. Only arithmetic that IEEE 754 fixes is used.
  uint32_t angleClass(uint32_t at, uint32_t from, uint32_t to, const Vec3d& normal) const {
    constexpr double kClassesPerUnit = 5.99;
    if (from == kAbsent || to == kAbsent) return 24;
    const Vec3d one = normalised((set_.vertices[from] - set_.vertices[at]).as<double>()),
                other = normalised((set_.vertices[to] - set_.vertices[at]).as<double>());
    const auto step = static_cast<uint32_t>(std::clamp(length(one - other), 0.0, 2.0) * kClassesPerUnit);
    return dot(cross(one, other), normal) >= 0 ? step : 23 - step;
  }

  void codeAcross(uint32_t side) {
    closed_[side] = true;
    const uint32_t pivot = cornerOf(side, 0), end = cornerOf(side, 1);
    const uint32_t before = arriving_.newest(pivot, closed_), after = leaving_.newest(end, closed_);
    const uint32_t left = before == kAbsent ? kAbsent : cornerOf(before, 0),
                   right = after == kAbsent ? kAbsent : cornerOf(after, 1);
    Gate gate{set_.vertices[pivot], set_.vertices[end], set_.vertices[cornerOf(side, 2)]};
    const Vec3d normal = cross((gate.end - gate.pivot).as<double>(), (gate.behind - gate.pivot).as<double>());
    gate.room = angleClass(pivot, left, end, normal);
    gate.faces = valences_[pivot];
    const uint32_t roomAtEnd = angleClass(end, pivot, right, normal), atEnd = valences_[end],
                   atLeft = left == kAbsent ? 0 : valences_[left];

    const uint32_t given = finder_ ? finder_->takeAcross(givenOf_[end], givenOf_[pivot]) : kAbsent,
                   known = numberOf(given);
    const Corner wanted = given == kAbsent   ? kNone
                          : known == kAbsent ? kNew
                          : known == left    ? kLeft
                          : known == right   ? kRight
                                             : kOld;
    const ContextMixer<5>::Contexts contexts{
        contextOf(gate.room, roomAtEnd, left == right), contextOf(gate.faces, atEnd, atLeft),
        contextOf(gate.room, gate.faces, history_ & 7), contextOf(history_ & 0xfff, left == right),
        contextOf(gate.room, angleClass(pivot, end, cornerOf(side, 2), normal),
                  angleClass(end, cornerOf(side, 2), pivot, normal))};
    int corner = kLeft;
    while (corner < kNone && !corners_.code(coder_, wanted == corner, contexts, corner, corner)) ++corner;
    history_ = history_ << 3 | corner;
    if (corner == kNone) return;
    const uint32_t third = corner == kNew     ? codeNew(gate, given)
                           : corner == kLeft  ? left
                           : corner == kRight ? right
                                              : codeOld(pivot, known);
    add({end, pivot, third}, 1);
  }

  /// As a count back from the newest vertex, or on from the pivot, whichever is less.
  uint32_t codeOld(uint32_t pivot, uint32_t vertex) {
    const auto newest = static_cast<int64_t>(set_.vertices.size()) - 1;
    const bool recent = corners_.code(coder_, newest - vertex < std::abs(int64_t{vertex} - pivot), {}, kNone, kNone);
    const int64_t from = recent ? newest : pivot;
    const int64_t found =
        from + offsets_.code(coder_, finder_ ? static_cast<int32_t>(vertex - from) : 0, {recent ? 1U : 0U});
    return found >= 0 && found <= newest ? static_cast<uint32_t>(found) : kAbsent;
  }

  uint32_t codeNew(const Gate& gate, uint32_t given) {
    const auto number = static_cast<uint32_t>(set_.vertices.size());
    set_.vertices.push_back(vertices_.code(gate, finder_ ? given_->vertices[given] : Vec3i()));
    valences_.push_back(0);
    for (SideLists* lists : {&leaving_, &arriving_}) lists->first.push_back(kAbsent);
    if (finder_) {
      numberOf_[given] = number;
      givenOf_.push_back(given);
    }
    return number;
  }

  void codeSeed() {
    const Face given = finder_ ? finder_->takeAny() : Face{kAbsent, kAbsent, kAbsent};
    Face face{};
    for (int corner = 0; corner < 3; ++corner) {
      const uint32_t known = numberOf(given[corner]);
      const Vec3i last = set_.vertices.empty() ? Vec3i() : set_.vertices.back();
      face[corner] = corners_.code(coder_, known == kAbsent, {}, kNone + 1, kNone)
                         ? codeNew({last, last, last}, given[corner])
                         : codeOld(static_cast<uint32_t>(set_.vertices.size()), known);
    }
    add(face, 0);
  }

  /// The sides before `firstOpen` are known to be closed.
  void add(const Face& face, uint32_t firstOpen) {
    constexpr uint8_t kMostValence = 12;
    if (std::ranges::count(face, kAbsent) > 0 || face[0] == face[1] || face[1] == face[2] || face[2] == face[0])
      throw Error("the file is damaged: a face lacks a corner");
    const auto first = static_cast<uint32_t>(3 * set_.faces.size());
    set_.faces.push_back(face);
    closed_.resize(first + 3, true);
    for (SideLists* lists : {&leaving_, &arriving_}) lists->next.resize(first + 3);
    for (const uint32_t vertex : face) valences_[vertex] += valences_[vertex] < kMostValence ? 1 : 0;
    for (uint32_t side = first + firstOpen; side < first + 3; ++side) {
      const uint32_t from = cornerOf(side, 0), to = cornerOf(side, 1);
      if (closeSide(to, from)) continue;
      closed_[side] = false;
      leaving_.add(from, side);
      arriving_.add(to, side);
    }
  }

  bool closeSide(uint32_t from, uint32_t to) {
    uint32_t side = leaving_.newest(from, closed_);
    for (int tries = 0; side != kAbsent && tries < kLongestSearch; ++tries, side = leaving_.next[side]) {
      if (closed_[side] || cornerOf(side, 1) != to) continue;
      closed_[side] = true;
      return true;
    }
    return false;
  }

  BitCoder& coder_;
  const FaceSet* given_;
  size_t faces_;
  std::optional<FaceFinder> finder_;
  std::vector<uint32_t> numberOf_, givenOf_;  ///< from the encoder's vertices to the coded ones, and back

  FaceSet set_;
  std::vector<bool> closed_;  ///< for each side, as 3 * face + corner
  std::vector<uint8_t> valences_;
  SideLists leaving_, arriving_;
  uint32_t history_ = 0;
  ContextMixer<5, kFaceTableBits> corners_{kNone + 1};
  IntegerMixer<1, kFaceTableBits> offsets_;
  VertexCoder vertices_{coder_};
};

}  // namespace

void putFaceSet(ByteWriter& writer, const FaceSet& set) {
  writer.putVarint(set.faces.size());
  if (set.faces.empty()) return;
  BitCoder coder = BitCoder::encoder();
  FaceCoder(coder, &set, set.faces.size()).code();
  writer.putBlock(coder.finish());
}

FaceSet getFaceSet(ByteReader& reader) {
  const size_t faces = reader.getCount(kMaxStoredFaces, "faces");
  if (faces == 0) return {};
  BitCoder coder = BitCoder::decoder(reader.getBlock());
  return FaceCoder(coder, nullptr, faces).code();
}

}  // namespace skewfield
