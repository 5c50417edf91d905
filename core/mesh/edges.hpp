#pragma once

#include <span>

#include "core/base/parallel_sort.hpp"
#include "core/mesh/mesh.hpp"

namespace skewfield {

/// A side of a face.
struct Side {
  uint32_t low, high;  ///< its vertices
  uint32_t corner;     ///< at which it starts: 3 times its face, plus 0, 1 or 2

  uint32_t face() const { return corner / 3; }
  auto operator<=>(const Side&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

/// Calls `use(sides)` for each edge, with the sides that lie along it. `use` may change the faces.
template <typename Faces, typename Use, typename CornersOf = std::identity>
void forEachEdge(const Faces& faces, const Use& use, CornersOf cornersOf = {}) {
  std::vector<Side> sides(3 * faces.size());
  for (uint32_t at = 0; at < sides.size(); ++at) {
    const Face& face = std::invoke(cornersOf, faces[at / 3]);
    sides[at] = {std::min(face[at % 3], face[(at + 1) % 3]), std::max(face[at % 3], face[(at + 1) % 3]), at};
  }
  parallelSort(sides);
  for (size_t first = 0, end = 0; first < sides.size(); first = end) {
    while (end < sides.size() && sides[end].low == sides[first].low && sides[end].high == sides[first].high) ++end;
    use(std::span<const Side>(sides).subspan(first, end - first));
  }
}

}  // namespace skewfield
