#include "cuda/splines.hpp"

#include "core/spline/block_tree.hpp"
#include "cuda/batched_evaluator.hpp"
#include "cuda/spline_kernels.hpp"

namespace skewfield::cuda {
namespace {

template <typename T>
T* uploaded(std::span<const T> from, Buffer<T>& buffer, const Stream& stream) {
  buffer.reserve(from.size());
  if (!from.empty()) buffer.upload(from, stream);
  return buffer.data();
}

class CudaSplineEvaluator final : public BatchedEvaluator {
 public:
  explicit CudaSplineEvaluator(const BlockTree& tree)
      : BatchedEvaluator(3, 1),
        view_{uploaded(tree.top(), top_, stream()), uploaded(tree.children(), children_, stream()),
              uploaded(tree.values(), blocks_, stream()), tree.view().descents} {}

 private:
  void launchQueries(const float* points, size_t count, float* values, float* gradients) const override {
    launchSplineQueries(view_, points, count, values, gradients, stream());
  }

  Buffer<int32_t> top_, children_;
  Buffer<float> blocks_;
  BlockTreeView view_;
};

class CudaSplineSolver final : public SplineSolver {
 public:
  void setSamples(const SplineSamples& samples) override {
    view_.x = uploaded<float>(samples.x, x_, stream_);
    view_.y = uploaded<float>(samples.y, y_, stream_);
    view_.z = uploaded<float>(samples.z, z_, stream_);
    view_.weights = uploaded<float>(samples.weights, weights_, stream_);
    view_.residuals = uploaded<float>(samples.residuals, residuals_, stream_);
  }

  void sweep(const Columns& columns, const TermRule& rule, std::span<TermState> states) override {
    if (states.empty()) return;
    view_.columns = uploaded<Columns::Column>(columns.columns, columns_, stream_);
    view_.ranges = uploaded<SampleRange>(columns.ranges, ranges_, stream_);
    view_.groups = uploaded<uint32_t>(columns.groups, groups_, stream_);
    view_.states = uploaded<TermState>(states, states_, stream_);
    view_.cellsPerUnit = columns.cellsPerUnit;
    view_.rule = rule;
    for (int phase = 0; phase < Columns::kPhases; ++phase) {
      if (columns.phases[phase] < columns.phases[phase + 1])
        launchSweep(view_, columns.phases[phase], columns.phases[phase + 1], stream_);
    }
    states_.download(states, stream_);
  }

  void downloadResiduals(std::span<float> residuals) override { residuals_.download(residuals, stream_); }

 private:
  Stream stream_;
  Buffer<float> x_, y_, z_, weights_, residuals_;
  Buffer<Columns::Column> columns_;
  Buffer<SampleRange> ranges_;
  Buffer<uint32_t> groups_;
  Buffer<TermState> states_;
  SweepView view_{};
};

}  // namespace

std::unique_ptr<Evaluator> makeSplineEvaluator(const SplineField& field) {
  return std::make_unique<CudaSplineEvaluator>(BlockTree(field));
}

std::unique_ptr<SplineSolver> makeSplineSolver() { return std::make_unique<CudaSplineSolver>(); }

}  // namespace skewfield::cuda
