#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <map>
#include <numeric>
#include <set>

#include "core/base/random.hpp"
#include "core/lattice/cell.hpp"
#include "core/lattice/sparse_index.hpp"

namespace skewfield {
namespace {

using Point = std::vector<float>;
using Coordinates = std::vector<int>;

struct Corner {
  Coordinates at;
  uint32_t key;
  double weight;
  std::vector<double> slopes;
};

std::vector<Corner> cornersOf(Lattice lattice, const Point& point, float scale) {
  std::vector<Corner> corners;
  withCellType(lattice, static_cast<int>(point.size()), [&]<typename Cell>(std::type_identity<Cell>) {
    const Cell cell(point.data(), scale);
    for (int vertex = 0; vertex < Cell::kVertices; ++vertex) {
      Corner& corner = corners.emplace_back(Corner{{}, vertexKey(cell, vertex), cell.weight(vertex), {}});
      for (int axis = 0; axis < Cell::kDims; ++axis) {
        corner.at.push_back(cell.coordinate(vertex, axis));
        corner.slopes.push_back(cell.slope(vertex, axis));
      }
    }
  });
  return corners;
}

/// A vertex's place before the skew, at scale 1.
std::vector<double> unskewed(Lattice lattice, const Coordinates& at) {
  const auto n = static_cast<double>(at.size());
  const double shift =
      lattice == Lattice::Grid ? 0 : (1 - 1 / std::sqrt(n + 1)) / n * std::accumulate(at.begin(), at.end(), 0.0);
  std::vector<double> place(at.begin(), at.end());
  for (double& coordinate : place) coordinate -= shift;
  return place;
}

/// On a coarse set of values, so that ties and cell faces come up often.
Point anyPoint() {
  Point point(*rc::gen::resize(100, rc::gen::inRange(kMinDims, kMaxDims + 1)));
  const int steps = *rc::gen::element(4, 16, 9973);
  for (float& x : point)
    x = static_cast<float>(*rc::gen::resize(100, rc::gen::inRange(0, steps + 1))) / static_cast<float>(steps);
  return point;
}

Lattice anyLattice() { return *rc::gen::arbitrary<bool>() ? Lattice::Simplex : Lattice::Grid; }

RC_GTEST_PROP(Lattice, WeightsAreNonNegativeAndSumToOne, ()) {
  double sum = 0;
  for (const Corner& corner : cornersOf(anyLattice(), anyPoint(), 8)) {
    RC_ASSERT(corner.weight >= 0);
    sum += corner.weight;
  }
  RC_ASSERT(std::abs(sum - 1) < 1e-5);
}

RC_GTEST_PROP(Lattice, LinearFunctionsAndTheirSlopesAreReproduced, ()) {
  const Lattice lattice = anyLattice();
  const Point point = anyPoint();
  for (size_t axis = 0; axis < point.size(); ++axis) {
    double value = 0, along = 0, across = 0;
    for (const Corner& corner : cornersOf(lattice, point, 8)) {
      const double place = unskewed(lattice, corner.at)[axis] / 8;
      value += corner.weight * place;
      along += corner.slopes[axis] * place;
      across += corner.slopes[(axis + 1) % point.size()] * place;
    }
    RC_ASSERT(std::abs(value - point[axis]) < 1e-5);
    RC_ASSERT(std::abs(along - 1) + std::abs(across) < 1e-4);
  }
}

RC_GTEST_PROP(Lattice, BlendingIsContinuousAcrossFacesAndAtTies, (uint64_t seed)) {
  const Lattice lattice = anyLattice();
  const auto blend = [&](const Point& point) {
    double sum = 0;
    for (const Corner& corner : cornersOf(lattice, point, 8)) sum += corner.weight * Random(corner.key).uniform();
    return sum;
  };
  // A short walk from a likely tie crosses many faces, and no step may jump.
  Point point = anyPoint();
  Random random(seed);
  Point stride(point.size());
  for (float& x : stride) x = random.uniform(0, 2e-4F);
  for (int step = 0; step < 300; ++step) {
    const double before = blend(point);
    for (size_t axis = 0; axis < point.size(); ++axis) point[axis] += stride[axis];
    RC_ASSERT(std::abs(blend(point) - before) < 0.02);
  }
}

TEST(Lattice, ACubeSplitsIntoFactorialManyCongruentSimplices) {
  size_t factorial = 1;
  for (int dims = kMinDims; dims <= kMaxDims; ++dims) {
    factorial *= dims;
    std::set<std::vector<Coordinates>> simplices;
    std::set<std::vector<long>> shapes;
    Coordinates order(dims);
    std::iota(order.begin(), order.end(), 1);
    do {
      const std::vector<double> place = unskewed(Lattice::Simplex, order);
      std::vector<Coordinates> vertices;
      for (const Corner& corner : cornersOf(Lattice::Simplex, {place.begin(), place.end()}, 0.125F))
        vertices.push_back(corner.at);
      std::vector<long> edges;
      for (const Coordinates& from : vertices) {
        for (Coordinates edge : vertices) {
          for (int axis = 0; axis < dims; ++axis) edge[axis] -= from[axis];
          const std::vector<double> vector = unskewed(Lattice::Simplex, edge);
          edges.push_back(std::lround(1e6 * std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0)));
        }
      }
      shapes.insert(edges);
      simplices.insert(vertices);
    } while (std::next_permutation(order.begin(), order.end()));
    EXPECT_EQ(simplices.size(), factorial);
    EXPECT_EQ(shapes.size(), 1U);
  }
}

size_t verticesTouched(int dims, int resolution, int probesPerSide) {
  std::set<Coordinates> touched;
  Point point(dims);
  for (int probe = 0; probe < std::pow(probesPerSide, dims); ++probe) {
    for (int axis = 0, rest = probe; axis < dims; ++axis, rest /= probesPerSide) {
      point[axis] =
          std::lerp(1e-4F, 1 - 1e-4F, static_cast<float>(rest % probesPerSide) / static_cast<float>(probesPerSide - 1));
    }
    for (const Corner& corner :
         cornersOf(Lattice::Simplex, point, static_cast<float>(resolution / std::sqrt(dims + 1)))) {
      if (corner.weight > 1e-5) touched.insert(corner.at);
    }
  }
  return touched.size();
}

TEST(Lattice, TheUnitCubeTouchesAsManyVerticesAsThePaperSays) {
  const std::map<int, std::vector<size_t>> expected{
      {2, {9, 23, 61, 199, 691}}, {3, {15, 65, 297, 1655, 10605}}, {4, {31, 211}}};
  for (const auto& [dims, counts] : expected) {
    for (size_t at = 0; at < counts.size(); ++at) {
      const int resolution = 2 << at;
      EXPECT_EQ(verticesTouched(dims, resolution,
                                dims == 2   ? 600
                                : dims == 3 ? 3 * resolution + 5
                                            : 20),
                counts[at])
          << dims << "D at " << resolution;
    }
  }
}

RC_GTEST_PROP(SparseIndex, EachVertexHasItsOwnSlotAndOthersHaveNone, (uint64_t seed)) {
  Random random(seed);
  const auto anyVertex = [&] {
    const Vec3i at = floorOf(random.inside({{}, Vec3f::all(40)}));
    return Vertex{at.x, at.y, at.z, 0};
  };
  std::set<Vertex> listed;
  for (uint64_t left = 1 + seed % 3000; left > 0; --left) listed.insert(anyVertex());
  const SparseIndex index({listed.begin(), listed.end()});
  std::set<uint32_t> slots;
  for (const Vertex& vertex : listed) slots.insert(index.finder()(keyOf(vertex)));
  RC_ASSERT(slots.size() == listed.size());
  RC_ASSERT(*slots.rbegin() < index.finder().slots);
  for (int probe = 0; probe < 500; ++probe) {
    const Vertex vertex = anyVertex();
    RC_ASSERT((index.finder()(keyOf(vertex)) < index.finder().slots) == listed.contains(vertex));
  }
}

}  // namespace
}  // namespace skewfield
