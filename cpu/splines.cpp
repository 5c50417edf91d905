#include "cpu/splines.hpp"

#include "core/base/parallel.hpp"
#include "core/spline/block_tree.hpp"
#include "cpu/spline_kernels.hpp"

namespace skewfield::cpu {
namespace {

constexpr size_t kQueriesPerTask = 4096;
/// Groups differ much in their work, so a phase is cut into many more tasks than there are threads.
constexpr size_t kSweepTasksPerThread = 16;

class CpuSplineEvaluator final : public Evaluator {
 public:
  CpuSplineEvaluator(const SplineKernels& kernels, const SplineField& field) : kernels_(kernels), tree_(field) {}

  void evaluate(std::span<const float> points, std::span<float> values, std::span<float> gradients) const override {
    parallelRuns(points.size() / 3, kQueriesPerTask, [&](size_t begin, size_t end) {
      kernels_.evaluate(tree_.view(), &points[3 * begin], end - begin, &values[begin],
                        gradients.empty() ? nullptr : &gradients[3 * begin]);
    });
  }

 private:
  const SplineKernels& kernels_;
  BlockTree tree_;
};

class CpuSplineSolver final : public SplineSolver {
 public:
  explicit CpuSplineSolver(const SplineKernels& kernels) : kernels_(kernels) {}

  void setSamples(const SplineSamples& samples) override {
    for (const auto plane : {&SplineSamples::x, &SplineSamples::y, &SplineSamples::z, &SplineSamples::weights,
                             &SplineSamples::residuals}) {
      (samples_.*plane).resize(samples.x.size() + kSamplePadding);
      std::ranges::copy(samples.*plane, (samples_.*plane).begin());
    }
  }

  void sweep(const Columns& columns, const TermRule& rule, std::span<TermState> states) override {
    for (int phase = 0; phase < Columns::kPhases; ++phase) {
      const size_t first = columns.phases[phase], groups = columns.phases[phase + 1] - first;
      parallelRuns(groups, groups / (kSweepTasksPerThread * threadCount()) + 1, [&](size_t begin, size_t end) {
        kernels_.sweep(columns, columns.groups[first + begin], columns.groups[first + end], rule, samples_,
                       states.data());
      });
    }
  }

  void downloadResiduals(std::span<float> residuals) override {
    std::copy_n(samples_.residuals.begin(), residuals.size(), residuals.begin());
  }

 private:
  const SplineKernels& kernels_;
  SplineSamples samples_;
};

}  // namespace

std::unique_ptr<Evaluator> makeSplineEvaluator(const SplineKernels& kernels, const SplineField& field) {
  return std::make_unique<CpuSplineEvaluator>(kernels, field);
}

std::unique_ptr<SplineSolver> makeSplineSolver(const SplineKernels& kernels) {
  return std::make_unique<CpuSplineSolver>(kernels);
}

}  // namespace skewfield::cpu
