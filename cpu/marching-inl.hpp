// core/rays/marching.hpp with SIMD lanes across rays. Included once per instruction set by kernels.cpp.
#if defined(SKEWFIELD_CPU_MARCHING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SKEWFIELD_CPU_MARCHING_INL
#undef SKEWFIELD_CPU_MARCHING_INL
#else
#define SKEWFIELD_CPU_MARCHING_INL
#endif

#include <hwy/highway.h>

#include "cpu/lattice-inl.hpp"
#include "cpu/queries/traced_rays.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {

HWY_INLINE Words wordsOf(Floats whole) {
  return hn::BitCast(kWords, whole + splat(0x1p23F)) & hn::Set(kWords, 0x7fffff);
}

/// As RayPoint, and the stride from there.
struct PointLanes {
  HWY_INLINE PointLanes(const MediumView& medium, const TracedRays::Live& live, int lane)
      : distance(load(&live.distance[lane])) {
    const Floats one = splat(1), shell = splat(medium.shell), unit = splat(0.5F / (1 + medium.shell));
    for (int axis = 0; axis < 3; ++axis) {
      velocity[axis] = load(&live.direction[axis][lane]);
      position[axis] = hn::MulAdd(distance, velocity[axis], load(&live.origin[axis][lane]));
    }
    Floats squeeze = unit, change = hn::Zero(kFloats), outward = change, worldPerField = splat(2 + 2 * medium.shell);
    if (medium.shell > 0) {
      for (int axis = 0; axis < 3; ++axis) {
        const auto further = hn::Abs(position[axis]) > maxNorm;
        outward = hn::IfThenElse(further, velocity[axis] ^ (position[axis] & hn::SignBit(kFloats)), outward);
        maxNorm = hn::IfThenElse(further, hn::Abs(position[axis]), maxNorm);
      }
      const Floats near = one / maxNorm;
      squeeze = unit * (one + shell - shell * near) * near;
      change = unit * ((shell + shell) * near - one - shell) * near * near * outward;
    }
    for (int axis = 0; axis < 3; ++axis) {
      velocity[axis] = hn::MulAdd(position[axis], change, velocity[axis] * squeeze);
      position[axis] = hn::MulAdd(position[axis], squeeze, splat(0.5F));
    }
    if (medium.shell > 0) {
      const Floats speed = hn::Sqrt(velocity[0] * velocity[0] + velocity[1] * velocity[1] + velocity[2] * velocity[2]);
      worldPerField = hn::IfThenElse(maxNorm > one, one / speed, worldPerField);
    }
    stride = hn::Max(hn::Min(splat(medium.step) * worldPerField, splat(kMaxStride) * maxNorm),
                     splat(kLeastStride) * distance);
  }

  HWY_INLINE Floats cellAlong(Floats side, int axis) const {
    // In this order, a NaN leaves a cell that is within the cube.
    const Floats scaled = position[axis] * side;
    return hn::Floor(hn::Min(hn::IfThenElseZero(scaled > hn::Zero(kFloats), scaled), side - splat(1)));
  }

  /// Its brick's index, above its cell's bit in that.
  HWY_INLINE Words cell(int side) const {
    Words brick = hn::Zero(kWords), bit = brick;
    for (int axis = 2; axis >= 0; --axis) {
      const Words along = wordsOf(cellAlong(splat(static_cast<float>(side)), axis));
      brick = hn::ShiftLeftSame(brick, std::countr_zero(static_cast<unsigned>(side)) - 2) | hn::ShiftRight<2>(along);
      bit = hn::ShiftLeft<2>(bit) | (along & hn::Set(kWords, 3));
    }
    return hn::ShiftLeft<6>(brick) | bit;
  }

  /// As emptyLength, in whole strides.
  HWY_INLINE Floats emptyStrides(const MediumView& medium, Floats clearance) const {
    // The reciprocals are rough, and a skip must not be too long.
    constexpr float kCaution = 0.998F;
    constexpr float kLeastSpeed = 1e-20F;
    const Floats zero = hn::Zero(kFloats), side = splat(static_cast<float>(medium.side));
    const Floats cells = hn::IfThenElse(clearance > zero, side * splat(1.0F / kClearanceSide), side);
    const Floats margin = hn::Max(clearance - splat(1), zero);
    Floats length = splat(INFINITY);
    for (int axis = 0; axis < 3; ++axis) {
      const Floats wall =
          cellAlong(cells, axis) + hn::IfThenElse(velocity[axis] > zero, splat(1) + margin, hn::Neg(margin));
      const Floats pace = hn::Max(hn::Abs(velocity[axis]), splat(kLeastSpeed)) * cells;
      length = hn::Min(hn::Abs(hn::NegMulAdd(position[axis], cells, wall)) * hn::ApproximateReciprocal(pace), length);
    }
    if (medium.shell > 0)
      length = hn::Min(hn::IfThenElse(maxNorm > splat(1), splat(kBentSkipShare) * length, length),
                       splat(kMaxSkip) * maxNorm);
    return hn::Floor(hn::Min(length * splat(kCaution) * hn::ApproximateReciprocal(stride), splat(kMostStrides)));
  }

  Floats distance, position[3], velocity[3], maxNorm = splat(1), stride;
};

template <typename Vector, typename Mask, typename T>
HWY_INLINE void storeChosen(Vector values, Mask chosen, T* to) {
  // Compressing straight into memory is very slow on AMD processors.
  const hn::DFromV<Vector> tag;
  hn::StoreU(hn::Compress(values, hn::RebindMask(tag, chosen)), tag, to);
}

/// The samples that wait for the network, in the order in which they were taken.
struct WaitingSamples {
  Planes positions;
  float* distances;  ///< past each
  uint32_t* rays;
  int count = 0;
};

/// Takes one step along each ray that wants samples, in three passes, so that the look-ups overlap. Returns how many
/// did.
inline int stepRays(const MediumView medium, TracedRays::Live& live, int count, WaitingSamples& waiting) {
  constexpr float kOccupied = -1;
  const auto isMoving = [&](int lane) HWY_ATTR {
    return hn::And(load(&live.wanted[lane]) > hn::Zero(kFloats), load(&live.distance[lane]) < load(&live.end[lane]));
  };
  alignas(64) TracedRays::Lanes<uint32_t> cells, lanes;
  alignas(64) TracedRays::Lanes<float> clearances;
  int moving = 0;
  for (int lane = 0; lane < count; lane += kLanes) {
    const auto moves = isMoving(lane);
    if (hn::AllFalse(kFloats, moves)) continue;
    storeChosen(PointLanes(medium, live, lane).cell(medium.side), moves, &cells[moving]);
    storeChosen(hn::Iota(kWords, lane), moves, &lanes[moving]);
    store(hn::Zero(kFloats), &clearances[lane]);
    moving += static_cast<int>(hn::CountTrue(kFloats, moves));
  }
  for (int at = 0; at < moving; ++at) {
    const uint32_t brick = cells[at] >> 6, clearance = medium.clearance[brick], occupied = clearance == 0 ? 1 : 0;
    const auto bit = static_cast<uint32_t>(medium.bricks[brick * occupied] >> cells[at] % 64);
    clearances[lanes[at]] = static_cast<float>(static_cast<int>(clearance - (bit & occupied)));
  }
  int taken = waiting.count;
  for (int lane = 0; lane < count; lane += kLanes) {
    const auto moves = isMoving(lane);
    if (hn::AllFalse(kFloats, moves)) continue;
    const PointLanes point(medium, live, lane);
    const Floats clearance = load(&clearances[lane]);
    const auto samples = clearance == splat(kOccupied);
    const Floats strides = splat(1) + hn::IfThenZeroElse(samples, point.emptyStrides(medium, clearance));
    const Floats next = hn::MulAdd(strides, point.stride, point.distance);
    store(hn::IfThenElse(moves, next, point.distance), &live.distance[lane]);
    store(load(&live.wanted[lane]) - hn::IfThenElseZero(samples, splat(1)), &live.wanted[lane]);
    for (int axis = 0; axis < 3; ++axis) storeChosen(point.position[axis], samples, waiting.positions[axis] + taken);
    storeChosen(next, samples, waiting.distances + taken);
    storeChosen(hn::Load(kWords, &live.ray[lane]), samples, waiting.rays + taken);
    taken += static_cast<int>(hn::CountTrue(kFloats, samples));
  }
  waiting.count = taken;
  return moving;
}

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
