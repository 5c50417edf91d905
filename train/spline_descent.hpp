#pragma once

#include <array>
#include <memory>

#include "core/field/backend.hpp"
#include "core/spline/spline_field.hpp"
#include "core/spline/spline_solver.hpp"

namespace skewfield {

/// What a field lacks at a point of the unit cube. Half the weight times the residual squared counts as so many bits.
struct WeightedResidual {
  Vec3f point;
  float residual = 0, weight = 0;
};

/// Changes a spline field, a level at a time, to lower the sum of its samples' loss and its terms' bits.
class SplineDescent {
 public:
  explicit SplineDescent(const Backend& backend) : solver_(backend.splineSolver()) {}

  /// The residuals are those of `field()`.
  void setSamples(std::span<const WeightedResidual> samples);
  /// Lets a level take new terms in the cells whose loss passes `bits`. It must follow setSamples before the level is
  /// swept. A term gathers its worth from about six cells of a surface, so the default is the least that can pay there.
  void widen(int level, float bits = 2) { offer(level, cornersOfCostlyCells(level, bits)); }
  /// The same, but with no new terms.
  void keep(int level) { offer(level, {}); }
  /// One sweep with the penalty of a TermRule.
  void relax(int level, float shrinkage, float knee);
  /// One sweep that leaves the level rounded. Its bits count `price` times.
  void round(int level, float price = 1);

  /// One sweep by any rule. It leaves the level's step unset.
  void sweep(int level, const TermRule& rule);

  /// Of the terms that the level may have, as its last sweep left them.
  std::span<const TermState> states(int level) const { return tiers_[level].states; }
  SplineField field() const;

 private:
  struct Tier {
    std::vector<uint64_t> keys;
    std::vector<TermState> states;
    Columns columns;
    float step = 0;
  };

  std::vector<uint64_t> cornersOfCostlyCells(int level, float bits);
  void offer(int level, std::vector<uint64_t> newKeys);
  std::vector<SplineTerm> termsIn(const Tier& tier) const;

  std::unique_ptr<SplineSolver> solver_;
  std::vector<uint64_t> sampleKeys_;
  std::vector<float> weights_, residuals_;
  std::array<Tier, kSplineLevels> tiers_;
};

}  // namespace skewfield
