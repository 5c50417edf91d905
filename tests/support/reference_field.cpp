#include "tests/support/reference_field.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace skewfield::testing {
namespace {

struct Corner {
  std::vector<double> at;
  double weight;
};

std::vector<Corner> cornersAround(Lattice lattice, std::vector<double> point, double scale, double& clearance) {
  const size_t dims = point.size();
  const auto n = static_cast<double>(dims);
  const double skew =
      lattice == Lattice::Simplex ? (std::sqrt(n + 1) - 1) / n * std::accumulate(point.begin(), point.end(), 0.0) : 0;
  std::vector<double> floors(dims), fractions(dims);
  for (size_t axis = 0; axis < dims; ++axis) {
    fractions[axis] = std::modf((point[axis] + skew) * scale, &floors[axis]);
    clearance = std::min({clearance, fractions[axis], 1 - fractions[axis]});
  }
  std::vector<Corner> corners{{floors, 1}};
  if (lattice == Lattice::Grid) {
    for (size_t axis = 0; axis < dims; ++axis) {
      for (size_t corner = 0; corner < size_t{1} << axis; ++corner) {
        corners.push_back(corners[corner]);
        corners.back().at[axis] += 1;
        corners.back().weight *= fractions[axis];
        corners[corner].weight *= 1 - fractions[axis];
      }
    }
    return corners;
  }
  std::vector<size_t> order(dims);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return fractions[a] > fractions[b]; });
  for (const size_t axis : order) {
    corners.back().weight -= fractions[axis];
    clearance = std::min(clearance, corners.back().weight);
    corners.push_back({corners.back().at, fractions[axis]});
    corners.back().at[axis] += 1;
  }
  return corners;
}

std::vector<double> positionOf(const Samples& samples, size_t sample) {
  std::vector<double> point(samples.layout().dims);
  for (int axis = 0; axis < samples.layout().dims; ++axis) point[axis] = samples.plane(axis)[sample];
  return point;
}

}  // namespace

ReferenceField::Trace ReferenceField::trace(const std::vector<double>& point) const {
  Trace trace{.activations = {std::vector<double>(field_.encodingWidth())}};
  for (size_t index = 0; index < field_.levels().size(); ++index) {
    const Level& level = field_.levels()[index];
    for (const Corner& corner : cornersAround(field_.lattice(), point, level.scale, trace.clearance)) {
      uint32_t key = 0;
      for (int axis = 0; axis < field_.dims(); ++axis) key += static_cast<uint32_t>(corner.at[axis]) * keyStride(axis);
      const size_t slot = level.finder()(key);
      for (int feature = 0; feature < level.features && slot < level.finder().slots; ++feature) {
        trace.taps.push_back({field_.tableOffset(index) + slot * level.features + feature,
                              static_cast<size_t>(field_.firstFeature(index)) + feature, corner.weight});
      }
    }
  }
  for (const Tap& tap : trace.taps) trace.activations[0][tap.feature] += tap.weight * parameters[tap.parameter];
  for (const Layer& layer : field_.layers()) {
    std::vector<double> sums(layer.outputs);
    for (size_t row = 0; row < sums.size(); ++row) {
      const std::vector<double>& inputs = trace.activations.back();
      sums[row] = std::inner_product(inputs.begin(), inputs.end(), &parameters[layer.weights + row * layer.inputs],
                                     parameters[layer.biases + row]);
      if (&layer == &field_.layers().back()) continue;
      trace.clearance = std::min(trace.clearance, std::abs(sums[row]));
      sums[row] = std::max(sums[row], 0.0);
    }
    trace.activations.push_back(sums);
  }
  return trace;
}

ReferenceField::Result ReferenceField::evaluate(const std::vector<double>& point) const {
  const Trace traced = trace(point);
  return {traced.activations.back(), traced.clearance};
}

std::vector<double> ReferenceField::pointGradient(std::vector<double> point) const {
  constexpr double kStep = 1e-8;
  std::vector<double> gradient;
  for (double& coordinate : point) {
    coordinate += kStep;
    const double above = evaluate(point).outputs[0];
    coordinate -= 2 * kStep;
    gradient.push_back((above - evaluate(point).outputs[0]) / (2 * kStep));
    coordinate += kStep;
  }
  return gradient;
}

double ReferenceField::loss(const Samples& samples, double tolerance) const {
  const SampleLayout layout = samples.layout();
  double total = 0;
  for (size_t sample = 0; sample < samples.count(); ++sample) {
    const std::vector<double> outputs = evaluate(positionOf(samples, sample)).outputs;
    const double knee = tolerance + samples.plane(layout.tolerance())[sample];
    for (int output = 0; output < layout.outputs; ++output) {
      const double error = std::abs(outputs[output] - samples.plane(layout.target(output))[sample]);
      total += samples.plane(layout.weight())[sample] * (error < knee ? error * error / (2 * knee) : error - knee / 2);
    }
  }
  return total / static_cast<double>(samples.count());
}

std::vector<double> ReferenceField::lossGradient(const Samples& samples, double tolerance) const {
  const SampleLayout layout = samples.layout();
  std::vector<double> gradient(parameters.size());
  for (size_t sample = 0; sample < samples.count(); ++sample) {
    const Trace traced = trace(positionOf(samples, sample));
    std::vector<double> deltas = traced.activations.back();
    for (int output = 0; output < layout.outputs; ++output) {
      const double error = deltas[output] - samples.plane(layout.target(output))[sample];
      deltas[output] = std::clamp(error / (tolerance + samples.plane(layout.tolerance())[sample]), -1.0, 1.0) *
                       samples.plane(layout.weight())[sample] / static_cast<double>(samples.count());
    }
    for (size_t index = field_.layers().size(); index-- > 0;) {
      const Layer& layer = field_.layers()[index];
      const std::vector<double>& inputs = traced.activations[index];
      std::vector<double> earlier(inputs.size());
      for (size_t row = 0; row < deltas.size(); ++row) {
        gradient[layer.biases + row] += deltas[row];
        for (size_t column = 0; column < inputs.size(); ++column) {
          const size_t weight = layer.weights + row * inputs.size() + column;
          gradient[weight] += deltas[row] * inputs[column];
          if (index == 0 || inputs[column] > 0) earlier[column] += deltas[row] * parameters[weight];
        }
      }
      deltas = earlier;
    }
    for (const Tap& tap : traced.taps) gradient[tap.parameter] += tap.weight * deltas[tap.feature];
  }
  return gradient;
}

void ReferenceField::update(const std::vector<double>& gradient, std::span<const GroupUpdate> groups) {
  ++steps_;
  for (size_t group = 0; group < groups.size(); ++group) {
    const GroupUpdate& settings = groups[group];
    const auto [offset, count] = field_.groups()[group];
    for (size_t at = offset; at < offset + count; ++at) {
      momenta_[at] = std::lerp(gradient[at], momenta_[at], 0.9);
      variances_[at] = std::max(std::lerp(gradient[at] * gradient[at], variances_[at], 0.99), 1e-30);
      const double rate = settings.learningRate / std::sqrt(variances_[at] / (1 - std::pow(0.99, steps_)));
      const double moved = parameters[at] - rate * momenta_[at] / (1 - std::pow(0.9, steps_));
      const double shrink =
          std::min(rate * settings.penalty / (settings.step + std::abs(parameters[at])), settings.learningRate / 4.0);
      parameters[at] = freezeOrder(at) < settings.frozenShare
                           ? std::rint(parameters[at] / settings.step) * settings.step
                           : moved - std::clamp(moved, -shrink, shrink);
    }
  }
}

}  // namespace skewfield::testing
