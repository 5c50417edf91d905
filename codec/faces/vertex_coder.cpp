// A machined part's coordinate often repeats one at an end of the gate. Any other is predicted by the parallelogram
// rule (Touma and Gotsman, 1998), or for the last axis by the plane of the face behind the gate.
#include "codec/faces/vertex_coder.hpp"

#include "core/mesh/face_set.hpp"

namespace skewfield {
namespace {

/// Which way a coordinate was coded.
enum Repeat : uint8_t { kOfPivot, kOfEnd, kOfNeither, kNotYet };

/// The axis that is nearest to the normal comes last, and the one along which the gate is longest first.
std::array<int, 3> axisOrder(const Vec3d& normal, const Vec3i& edge) {
  const Vec3d size = highest(normal, -normal);
  const int last = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
  const int one = (last + 1) % 3, other = (last + 2) % 3;
  return std::abs(edge[one]) >= std::abs(edge[other]) ? std::array{one, other, last} : std::array{other, one, last};
}

}  // namespace

Vec3i VertexCoder::code(const Gate& gate, const Vec3i& vertex) {
  const Vec3i edge = gate.end - gate.pivot, back = gate.behind - gate.pivot;
  // These products are exact, and the one division below rounds alike on every machine.
  const Vec3d normal = cross(edge.as<double>(), back.as<double>());
  const std::array<int, 3> axes = axisOrder(normal, edge);
  const uint32_t length = sizeClass(largest(highest(edge, -edge)), 63),
                 width = sizeClass(largest(highest(back, -back)), 63);
  Vec3i step;
  uint32_t history = kNotYet, lastMiss = 0;
  for (int turn = 0; turn < 3; ++turn) {
    const int axis = axes[turn];
    const int32_t wanted = vertex[axis] - gate.pivot[axis];
    int32_t guess = edge[axis] - back[axis];
    if (turn == 2 && normal[axis] != 0)
      guess = static_cast<int32_t>(std::lround(-dot(normal, step.as<double>()) / normal[axis]));

    const uint32_t level = contextOf(edge[axis] == 0, back[axis] == 0, back[axis] == edge[axis]) % 61 + 61 * history;
    const auto repeats = [&](Repeat which, int32_t value) {
      const uint32_t off = sizeClass(guess - value, 63);
      return repeats_.code(coder_, wanted == value,
                           {contextOf(level, axis), contextOf(level, off, lastMiss / 4),
                            contextOf(history, gate.room, gate.faces, off == 0), contextOf(history, off, length, axis)},
                           which, 3 * which + turn);
    };
    const Repeat repeat = repeats(kOfPivot, 0)                             ? kOfPivot
                          : edge[axis] != 0 && repeats(kOfEnd, edge[axis]) ? kOfEnd
                                                                           : kOfNeither;
    if (repeat == kOfNeither) {
      // The sign is taken along the gate or away from the face behind, so that turned copies of a feature look alike.
      const int sign = (turn == 0 ? edge[axis] : guess != 0 ? guess : edge[axis]) < 0 ? -1 : 1;
      const uint32_t along = signedClass(int64_t{sign} * edge[axis]), ahead = signedClass(int64_t{sign} * guess);
      step[axis] =
          sign * residuals_.code(coder_, sign * (wanted - guess),
                                 {contextOf(turn, lastMiss, history), contextOf(turn, length, width),
                                  contextOf(turn, along, ahead), contextOf(turn, gate.room, gate.faces, length / 2),
                                  contextOf(turn, lastMiss / 2, ahead / 2, axis)});
      if (std::abs(step[axis]) > 16 * kMaxFaceCoordinate) throw Error("the file is damaged: a vertex is out of range");
      step[axis] += guess;
    } else {
      step[axis] = repeat == kOfEnd ? edge[axis] : 0;
    }
    history = history * 4 + repeat;
    lastMiss = sizeClass(step[axis] - guess, 63);
    if (std::abs(gate.pivot[axis] + step[axis]) > kMaxFaceCoordinate)
      throw Error("the file is damaged: a vertex is out of range");
  }
  return gate.pivot + step;
}

}  // namespace skewfield
