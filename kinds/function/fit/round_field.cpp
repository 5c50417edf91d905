#include "kinds/function/fit/round_field.hpp"

#include <algorithm>
#include <cmath>

namespace skewfield {
namespace {

/// A quantisation step is 2 to a power, which bisection finds. This is the lowest.
constexpr float kFinestPower = -20;
/// And this is the highest.
constexpr float kCoarsestPower = 4;
constexpr int kPowerHalvings = 7;

}  // namespace

Field roundedField(const Field& field, std::span<const float> points, std::span<const double> allowed,
                   const Backend& backend) {
  const size_t count = points.size() / field.dims();
  std::vector<float> exact(count * allowed.size()), found(exact.size());
  backend.evaluator(field)->evaluate(points, exact, {});
  const auto loadOf = [&](const Field& other) {
    backend.evaluator(other)->evaluate(points, found, {});
    std::vector<double> loads(allowed.size());
    for (size_t at = 0; at < found.size(); ++at)
      loads[at % allowed.size()] += std::pow(found[at] - exact[at], 2) / allowed[at % allowed.size()];
    return std::ranges::max(loads) / static_cast<double>(count);
  };
  // The fewest bits come from giving each number in use the same share of the error.
  std::vector<double> used;
  for (size_t group = 0; group < field.groups().size(); ++group) {
    const auto own = std::ranges::count_if(field.values(group), [](float value) { return value != 0; });
    used.push_back((used.empty() ? 0 : used.back()) + static_cast<double>(own + 1));
  }
  Field rounded = field;
  for (size_t group = 0; group < used.size(); ++group) {
    const auto roundTo = [&](float power) {
      std::ranges::copy(field.values(group), rounded.values(group).begin());
      rounded.quantise(group, std::exp2(power));
    };
    float fine = kFinestPower, coarse = kCoarsestPower;
    for (int halving = 0; halving < kPowerHalvings; ++halving) {
      const float middle = (fine + coarse) / 2;
      roundTo(middle);
      (loadOf(rounded) <= used[group] / used.back() ? fine : coarse) = middle;
    }
    roundTo(fine);
  }
  return rounded;
}

}  // namespace skewfield
