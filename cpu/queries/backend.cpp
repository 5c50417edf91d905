#include "cpu/queries/backend.hpp"

#include <algorithm>

#include "core/base/error.hpp"
#include "core/base/parallel.hpp"
#include "core/spline/block_tree.hpp"
#include "cpu/queries/ray_bundle.hpp"
#include "cpu/queries/spline_kernels.hpp"

namespace skewfield::cpu {
namespace {

/// A shorter run would fetch each level's table into the cache for too few points.
constexpr size_t kFewestTilesPerTask = 16;
/// More tasks than threads let one that is done early take another's.
constexpr size_t kTasksPerThread = 4;
/// Enough to be worth handing to a thread.
constexpr size_t kSplineQueriesPerTask = 4096;

/// As long as leaves every thread some tasks.
size_t runLength(size_t samples) {
  const size_t tiles = tilesFor(samples) / (kTasksPerThread * threadCount());
  return std::min<size_t>(kTile * std::max(tiles, kFewestTilesPerTask), kLongestRun);
}

class CpuEvaluator final : public Evaluator {
 public:
  CpuEvaluator(const QueryKernels& kernels, const Field& field) : kernels_(kernels), field_(field) {}

  void evaluate(std::span<const float> points, std::span<float> values, std::span<float> gradients) const override {
    const size_t dims = field_.dims(), outputs = field_.outputs();
    parallelRuns(points.size() / dims, runLength(points.size() / dims), [&](size_t begin, size_t end) {
      kernels_.evaluate(field_, &points[begin * dims], static_cast<int>(end - begin), &values[begin * outputs],
                        gradients.empty() ? nullptr : &gradients[begin * dims]);
    });
  }

 private:
  const QueryKernels& kernels_;
  const Field& field_;
};

class CpuSplineEvaluator final : public Evaluator {
 public:
  CpuSplineEvaluator(SplineKernel kernel, const SplineField& field) : kernel_(kernel), tree_(field) {}

  void evaluate(std::span<const float> points, std::span<float> values, std::span<float> gradients) const override {
    if (values.size() == 1)
      return kernel_(view_, points.data(), 1, values.data(), gradients.empty() ? nullptr : gradients.data());
    parallelRuns(points.size() / 3, kSplineQueriesPerTask, [&](size_t begin, size_t end) {
      kernel_(view_, &points[3 * begin], end - begin, &values[begin],
              gradients.empty() ? nullptr : &gradients[3 * begin]);
    });
  }

 private:
  SplineKernel kernel_;
  BlockTree tree_;
  BlockTreeView view_ = tree_.view();
};

class CpuRayRenderer final : public RayRenderer {
 public:
  CpuRayRenderer(const QueryKernels& kernels, const Field& field, const ViewShader* shader, const Medium& medium)
      : kernels_(kernels), field_(field), shader_(shader), medium_(medium.view()) {}

  void trace(std::span<const Ray> rays, std::span<RayResult> results) const override {
    parallelRuns(rays.size(), RayBundle::kMostRays / 2, [&](size_t begin, size_t end) {
      RayBundle& bundle = RayBundle::ofThread();
      const std::span<const Ray> own = rays.subspan(begin, end - begin);
      bundle.trace(kernels_, field_, medium_, own);
      if (shader_ != nullptr) bundle.shade(kernels_, shader_->network, shader_->seen, own, {});
      for (size_t ray = begin; ray < end; ++ray) results[ray] = bundle.state(ray - begin).result;
    });
  }

 private:
  const QueryKernels& kernels_;
  const Field& field_;
  const ViewShader* shader_;
  MediumView medium_;
};

class CpuQueryBackend final : public QueryBackend {
 public:
  std::string name() const override { return fmt::format("CPU ({})", kernels_.target); }
  std::unique_ptr<Evaluator> evaluator(const Field& field) const override {
    return std::make_unique<CpuEvaluator>(kernels_, field);
  }
  std::unique_ptr<RayRenderer> rayRenderer(const Field& field, const ViewShader* shader,
                                           const Medium& medium) const override {
    return std::make_unique<CpuRayRenderer>(kernels_, field, shader, medium);
  }
  std::unique_ptr<Evaluator> splineEvaluator(const SplineField& field) const override {
    return std::make_unique<CpuSplineEvaluator>(splineKernel_, field);
  }
  NodeEvaluator nodeEvaluator(const NodeTableView& table) const override {
    return std::bind_front(evaluateNodes, table);
  }

 private:
  const QueryKernels& kernels_ = bestQueryKernels();
  SplineKernel splineKernel_ = bestSplineKernel();
};

}  // namespace

std::unique_ptr<QueryBackend> makeQueryBackend() { return std::make_unique<CpuQueryBackend>(); }

}  // namespace skewfield::cpu
