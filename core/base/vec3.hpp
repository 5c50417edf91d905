#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

namespace skewfield {

/// Three packed numbers, so that an array of them is also an n-by-3 array for a Backend or Embree.
/// Device code can call what is constexpr.
template <typename T>
struct Vec3 {
  T x{}, y{}, z{};

  static constexpr Vec3 all(T value) { return {value, value, value}; }
  template <typename U>
  constexpr Vec3<U> as() const {
    return {static_cast<U>(x), static_cast<U>(y), static_cast<U>(z)};
  }
  constexpr T& operator[](int axis) { return axis == 0 ? x : axis == 1 ? y : z; }
  constexpr T operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
  Vec3& operator+=(const Vec3& other) { return *this = *this + other; }

  friend auto operator<=>(const Vec3&, const Vec3&) = default;  // NOLINT(modernize-use-nullptr): a false alarm
  friend constexpr Vec3 operator+(const Vec3& a, const Vec3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend constexpr Vec3 operator-(const Vec3& a, const Vec3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend constexpr Vec3 operator-(const Vec3& a) { return {-a.x, -a.y, -a.z}; }
  friend constexpr Vec3 operator*(const Vec3& a, T s) { return {a.x * s, a.y * s, a.z * s}; }
  friend constexpr Vec3 operator*(const Vec3& a, const Vec3& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
  friend constexpr Vec3 operator/(const Vec3& a, T s) { return {a.x / s, a.y / s, a.z / s}; }
  friend constexpr T dot(const Vec3& a, const Vec3& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
  friend constexpr Vec3 cross(const Vec3& a, const Vec3& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
  }
  friend constexpr T length(const Vec3& a) { return std::sqrt(dot(a, a)); }
  friend constexpr Vec3 normalised(const Vec3& a) { return length(a) > 0 ? a / length(a) : a; }
  friend constexpr Vec3 lowest(const Vec3& a, const Vec3& b) {
    return {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)};
  }
  friend constexpr Vec3 highest(const Vec3& a, const Vec3& b) {
    return {std::max(a.x, b.x), std::max(a.y, b.y), std::max(a.z, b.z)};
  }
  friend constexpr T largest(const Vec3& a) { return std::max(std::max(a.x, a.y), a.z); }
  friend constexpr bool isFinite(const Vec3& a) {
    return std::isfinite(a.x) && std::isfinite(a.y) && std::isfinite(a.z);
  }
};

using Vec3f = Vec3<float>;
using Vec3d = Vec3<double>;
using Vec3i = Vec3<int>;

template <typename T>
Vec3i floorOf(const Vec3<T>& a) {
  return Vec3<T>{std::floor(a.x), std::floor(a.y), std::floor(a.z)}.template as<int>();
}

/// As `normalised`, for a vector of any size. It is NaN for zero.
inline Vec3d unitDirection(const Vec3d& a) { return normalised(a / largest(highest(a, -a))); }

/// Points as the flat array that an Evaluator takes.
inline std::span<const float> flat(std::span<const Vec3f> points) {
  return {reinterpret_cast<const float*>(points.data()), 3 * points.size()};
}

inline std::span<float> flatOutput(std::span<Vec3f> vectors) {
  return {reinterpret_cast<float*>(vectors.data()), 3 * vectors.size()};
}

/// One of the eight corners of the unit cube; bit 0 is x.
inline Vec3i cubeCorner(int corner) { return {corner & 1, corner >> 1 & 1, corner >> 2 & 1}; }

/// An axis-aligned box, empty until it is given a point.
template <typename T>
struct Box {
  Vec3<T> low = Vec3<T>::all(std::numeric_limits<T>::max());
  Vec3<T> high = Vec3<T>::all(std::numeric_limits<T>::lowest());

  void include(const Vec3<T>& point) {
    low = lowest(low, point);
    high = highest(high, point);
  }
  bool empty() const { return low.x > high.x; }
  constexpr Vec3<T> size() const { return high - low; }
  constexpr Vec3<T> centre() const { return low + size() / 2; }
  Vec3<T> clamp(const Vec3<T>& point) const { return lowest(highest(point, low), high); }
  Box padded(T margin) const { return {low - Vec3<T>::all(margin), high + Vec3<T>::all(margin)}; }
};

using Box3f = Box<float>;
using Box3d = Box<double>;
using Box3i = Box<int>;

}  // namespace skewfield
