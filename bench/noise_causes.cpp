// Why the simplex fits noise worse than the grid, one cause at a time, for bench/noise.py.
// Prints rows of the dimensions, the simplex's figure, the grid's, and the name of the trial.
#include <map>

#include "bench/hashed_training.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr size_t kSamples = 1 << 21, kTestSamples = 1 << 16, kBatch = 8192;
constexpr int kSteps = 500;

class Trials {
 public:
  explicit Trials(int dims) : dims_(dims), shape_(noiseShape(dims)) {}

  void run() const {
    const HashedTraining turned(noiseSamples(dims_, kSamples, 1, true), noiseSamples(dims_, kTestSamples, 2, true),
                                kBatch);
    const auto fitted = [&](const Field& field) { return training_.fit(field, kSteps).psnr; };
    row("tables of twice a grid's vertices", [&](Lattice lattice) { return fitted(tight(lattice)); });
    row("the same, with the noise turned", [&](Lattice lattice) { return turned.fit(tight(lattice), kSteps).psnr; });
    row("% of their vertices that share a slot", [&](Lattice lattice) { return sharing(tight(lattice), false); });
    row("the same for a random hash", [&](Lattice lattice) { return sharing(tight(lattice), true); });
    row("tables sized by the vertices in use",
        [&](Lattice lattice) { return fitted(shape_.fieldFor(lattice, points())); });
    row("no collisions", [&](Lattice lattice) { return fitted(sparse(lattice, 0, 3, 2)); });
    row("the same, with as many vertices in use on each level",
        [&](Lattice lattice) { return fitted(sparse(lattice, 0, 3, 2, true)); });
    row("no collisions, at the best of five learning rates", [&](Lattice lattice) {
      return training_.fit(sparse(lattice, 0, 3, 2), kSteps, {0.001, 0.003, 0.01, 0.03, 0.1}).psnr;
    });
    row("one level, and one feature taken as it is", [&](Lattice lattice) {
      Field field = sparse(lattice, 2, 2, 1);
      initialiseAsSum(field, 1);
      return training_.fit(field, kSteps, {0.003}).psnr;
    });
    row("that level, and two features through the perceptron",
        [&](Lattice lattice) { return fitted(sparse(lattice, 2, 2, 2)); });
    row("and four", [&](Lattice lattice) { return fitted(sparse(lattice, 2, 2, 4)); });
  }

 private:
  template <typename Measure>
  void row(const char* name, Measure measure) const {
    fmt::print("{} {} {} {}\n", dims_, measure(Lattice::Simplex), measure(Lattice::Grid), name);
  }

  PointSpan points() const { return {points_, dims_}; }
  std::vector<Vertex> verticesOf(Lattice lattice, float scale) const {
    return verticesByError(lattice, scale, points(), std::vector<float>(points_.size() / dims_, 1));
  }

  Field tight(Lattice lattice) const {
    HashedShape shape = shape_;
    shape.tableBits = 16;
    shape.trimTables = true;
    return shape.field(lattice);
  }

  Field sparse(Lattice lattice, int first, int last, int features, bool equalCounts = false) const {
    std::vector<Level> levels;
    for (int level = first; level <= last; ++level) {
      const double resolution = shape_.resolutionOf(level);
      const auto wanted = static_cast<double>(touchedVertices(Lattice::Grid, static_cast<float>(resolution), points()));
      double scale = latticeScale(lattice, dims_, resolution);
      for (int round = 0; round < 4 && equalCounts; ++round)
        scale *= std::pow(wanted / static_cast<double>(touchedVertices(lattice, static_cast<float>(scale), points())),
                          1.0 / dims_);
      levels.push_back(
          Level::sparse(static_cast<float>(scale), features, verticesOf(lattice, static_cast<float>(scale))));
    }
    Field field(lattice, dims_, levels, shape_.network);
    initialiseRandomly(field, 1);
    return field;
  }

  double sharing(const Field& field, bool random) const {
    double all = 0, shared = 0;
    for (const Level& level : field.levels()) {
      const std::vector<Vertex> vertices = verticesOf(field.lattice(), level.scale);
      const auto count = static_cast<double>(vertices.size());
      std::map<uint32_t, int> users;
      for (const Vertex& vertex : vertices) ++users[level.finder()(keyOf(vertex))];
      for (const auto& [slot, own] : users) shared += own > 1 && !random ? own : 0;
      shared += random ? count * (1 - std::exp(-count / level.finder().slots)) : 0;
      all += count;
    }
    return 100 * shared / all;
  }

  int dims_;
  HashedShape shape_;
  Samples samples_ = noiseSamples(dims_, kSamples, 1);
  std::vector<float> points_ = pointsOf(samples_, kSamples / 4);
  HashedTraining training_{samples_, noiseSamples(dims_, kTestSamples, 2), kBatch};
};

}  // namespace
}  // namespace skewfield

int main() {
  skewfield::withThreads(2, [] {
    for (int dims = 2; dims <= skewfield::kMaxSparseDims; ++dims) skewfield::Trials(dims).run();
  });
}
