#include "kinds/function/model/function_reader.hpp"

#include "kinds/function/model/function_file.hpp"

namespace skewfield {
namespace {

template <typename Column>
std::vector<std::string> namesOfColumns(const std::vector<Column>& columns) {
  std::vector<std::string> names(columns.size());
  std::ranges::transform(columns, names.begin(), &Column::name);
  return names;
}

class FunctionSampler final : public Sampler {
 public:
  FunctionSampler(FunctionModel model, const QueryBackend& backend)
      : model_(std::move(model)), evaluator_(backend.evaluator(model_.field)) {}

  std::vector<std::string> axes() const override { return namesOfColumns(axes_); }
  std::vector<std::string> channels() const override { return namesOfColumns(channels_); }
  std::vector<double> limits() const override {
    std::vector<double> limits(2 * axes_.size());
    std::ranges::transform(axes_, limits.begin(), &FunctionAxis::low);
    std::ranges::transform(axes_, limits.begin() + std::ssize(axes_), &FunctionAxis::high);
    return limits;
  }

  void sampleRows(std::span<const double> points, std::span<double> values,
                  std::span<double> gradients) const override {
    sampleAs(points, values, gradients);
  }
  void sampleFloatRows(std::span<const float> points, std::span<float> values,
                       std::span<float> gradients) const override {
    sampleAs(points, values, gradients);
  }

 private:
  template <typename Real>
  void sampleAs(std::span<const Real> points, std::span<Real> values, std::span<Real> gradients) const {
    const size_t dims = axes_.size(), width = channels_.size();
    std::vector<float> units(points.size()), outputs(values.size()), slopes(gradients.size());
    for (size_t at = 0; at < points.size(); ++at)
      units[at] = std::isfinite(points[at]) ? static_cast<float>(axes_[at % dims].toUnit(points[at])) : 0;
    evaluator_->evaluate(units, outputs, slopes);
    for (size_t at = 0; at < values.size(); ++at) values[at] = channels_[at % width].valueOf(outputs[at]);
    for (size_t at = 0; at < gradients.size(); ++at)
      gradients[at] = channels_[0].slope(outputs[at / dims * width]) * slopes[at] * axes_[at % dims].slope(points[at]);
    for (size_t at = 0; at < points.size(); ++at) {
      if (std::isfinite(points[at])) continue;
      std::fill_n(&values[at / dims * width], width, NAN);
      if (!gradients.empty()) std::fill_n(&gradients[at / dims * dims], dims, NAN);
    }
  }

  FunctionModel model_;
  const std::vector<FunctionAxis>& axes_ = model_.columns.axes;
  const std::vector<FunctionChannel>& channels_ = model_.columns.channels;
  std::unique_ptr<Evaluator> evaluator_;
};

std::unique_ptr<Sampler> openFunctionSampler(const Container& file, const QueryBackend& backend) {
  return functionSampler(readFunction(file), backend);
}

}  // namespace

std::unique_ptr<Sampler> functionSampler(FunctionModel model, const QueryBackend& backend) {
  return std::make_unique<FunctionSampler>(std::move(model), backend);
}

const Reader& functionReader() {
  static const Reader reader{.chunkTypes = {kFunctionChunk.type}, .sampler = openFunctionSampler};
  return reader;
}

}  // namespace skewfield
