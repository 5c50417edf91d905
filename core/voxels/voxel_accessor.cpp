#include "core/voxels/voxel_accessor.hpp"

namespace skewfield {
namespace {

/// A position this near to a voxel's centre is on it, so that a neighbour's NaN or sentinel cannot leak in by rounding.
constexpr double kSnap = 1e-7;
constexpr double kLargestIndex = std::numeric_limits<int>::max() - 2;

/// Quicker than std::floor without SSE4.
int floorWithinInt(double number) {
  const auto whole = static_cast<int>(number);
  return whole - (number < whole ? 1 : 0);
}

Vec3i floorWithinInt(const Vec3d& index) {
  return {floorWithinInt(index.x), floorWithinInt(index.y), floorWithinInt(index.z)};
}

}  // namespace

VoxelAccessor::VoxelAccessor(const GridHeader& header, Finder finder)
    : header_(header), finder_(std::move(finder)), staggered_(header.isStaggered()) {
  const std::array<Vec3d, 3>& axes = header.placement.axes;
  for (int axis = 0; axis < 3; ++axis)
    inverse_[axis] = cross(axes[(axis + 1) % 3], axes[(axis + 2) % 3]) / dot(axes[0], cross(axes[1], axes[2]));
  forget();
}

void VoxelAccessor::forget() {
  // No block starts at an odd place.
  entries_.fill({Vec3i::all(1)});
}

template <typename Real>
double VoxelAccessor::blend(const Vec3d& index, int component) {
  const Vec3i low = floorWithinInt(index + Vec3d::all(kSnap));
  const Vec3d fraction = index - low.as<double>();
  const auto read = [component](const char* value) {
    Real number;
    std::memcpy(&number, value + component * sizeof number, sizeof number);
    return double{number};
  };
  const bool oneBlock = (low.x & 7) < 7 && (low.y & 7) < 7 && (low.z & 7) < 7;
  const Values& values = valuesAround(low);
  const char* const first = values.first + voxelIndex(low) * values.stride;
  const size_t stride = values.stride;
  const auto corner = [&](int x, int y, int z) {
    return read(oneBlock ? first + (64 * x + 8 * y + z) * stride : at(low + Vec3i{x, y, z}));
  };
  const auto along = [](double share, auto end) {
    return share < kSnap ? end(0) : (1 - share) * end(0) + share * end(1);
  };
  return along(fraction.x, [&](int x) {
    return along(fraction.y, [&](int y) { return along(fraction.z, [&](int z) { return corner(x, y, z); }); });
  });
}

void VoxelAccessor::sample(const Vec3d& world, double* components) {
  const ValueType& type = header_.type;
  const Vec3d offset = world - header_.placement.origin;
  const Vec3d index = header_.placement.frustum
                          ? header_.placement.toIndex(world)
                          : Vec3d{dot(offset, inverse_[0]), dot(offset, inverse_[1]), dot(offset, inverse_[2])};
  const bool inside =
      std::abs(index.x) < kLargestIndex && std::abs(index.y) < kLargestIndex && std::abs(index.z) < kLargestIndex;
  for (int component = 0; component < type.components; ++component) {
    if (inside && type.isReal()) {
      const Vec3d place = staggered_ ? index + cubeCorner(1 << component).as<double>() / 2 : index;
      components[component] =
          type.scalar == Scalar::Float ? blend<float>(place, component) : blend<double>(place, component);
    } else {
      components[component] =
          !isFinite(world)
              ? std::numeric_limits<double>::quiet_NaN()
              : type.get(inside ? at(floorWithinInt(index + Vec3d::all(0.5))) : header_.background.data(), component);
    }
  }
}

}  // namespace skewfield
