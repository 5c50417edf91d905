#include "cuda/splines.hpp"

#include <deque>

#include "core/spline/block_tree.hpp"
#include "cuda/batched_evaluator.hpp"
#include "cuda/spline_kernels.hpp"

namespace skewfield::cuda {
namespace {

class CudaSplineEvaluator final : public BatchedEvaluator {
 public:
  explicit CudaSplineEvaluator(const BlockTree& tree)
      : BatchedEvaluator(3, 1), view_(tree.view([this]<typename T>(const std::vector<T>& array) {
          const std::span bytes(reinterpret_cast<const uint8_t*>(array.data()), array.size() * sizeof(T));
          return reinterpret_cast<const T*>(arrays_.emplace_back().assign(bytes, stream()));
        })) {}

 private:
  void launchQueries(const float* points, size_t count, float* values, float* gradients) const override {
    launchSplineQueries(view_, points, count, values, gradients, stream());
  }

  std::deque<Buffer<uint8_t>> arrays_;
  BlockTreeView view_;
};

class DeviceNodeTable {
 public:
  explicit DeviceNodeTable(const NodeTableView& table)
      : view_{held(nodes_, table.nodes),   held(masks_, table.masks),       held(firsts_, table.firsts),
              held(finest_, table.finest), held(liveKeys_, table.liveKeys), held(arounds_, table.arounds)} {}

  void evaluate(std::span<const Vec3d> places, std::span<float> values, std::span<Vec3f> slopes) {
    if (places.empty()) return;
    const std::scoped_lock lock(mutex_);
    values_.reserve(values.size());
    slopes_.reserve(slopes.size());
    launchNodeQueries(view_, places_.assign(places, stream_), places.size(), values_.data(),
                      slopes.empty() ? nullptr : slopes_.data(), stream_);
    values_.download(values, stream_);
    if (!slopes.empty()) slopes_.download(slopes, stream_);
  }

 private:
  template <typename T>
  std::span<const T> held(Buffer<T>& buffer, std::span<const T> from) {
    return {buffer.assign(from, stream_), from.size()};
  }

  Stream stream_;
  std::mutex mutex_;
  Buffer<NodeTableView::Node> nodes_;
  Buffer<uint64_t> masks_;
  Buffer<uint32_t> firsts_, liveKeys_;
  Buffer<int16_t> finest_;
  Buffer<NodeTableView::Around> arounds_;
  Buffer<Vec3d> places_;
  Buffer<float> values_;
  Buffer<Vec3f> slopes_;
  NodeTableView view_;
};

class CudaSplineSolver final : public SplineSolver {
 public:
  void setSamples(const SplineSamples& samples) override {
    view_.x = x_.assign(samples.x, stream_);
    view_.y = y_.assign(samples.y, stream_);
    view_.z = z_.assign(samples.z, stream_);
    view_.weights = weights_.assign(samples.weights, stream_);
    view_.residuals = residuals_.assign(samples.residuals, stream_);
  }

  void sweep(const Columns& columns, const TermRule& rule, std::span<TermState> states) override {
    if (states.empty()) return;
    view_.columns = columns_.assign(columns.columns, stream_);
    view_.ranges = ranges_.assign(columns.ranges, stream_);
    view_.groups = groups_.assign(columns.groups, stream_);
    view_.states = states_.assign(states, stream_);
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

NodeEvaluator makeNodeEvaluator(const NodeTableView& table) {
  return std::bind_front(&DeviceNodeTable::evaluate, std::make_shared<DeviceNodeTable>(table));
}

std::unique_ptr<SplineSolver> makeSplineSolver() { return std::make_unique<CudaSplineSolver>(); }

}  // namespace skewfield::cuda
