#pragma once
// A function of 2 to 7 coordinates: hashed tables and a perceptron, between the table's units and their own.

#include <algorithm>
#include <cmath>
#include <string>

#include "core/field/field.hpp"

namespace skewfield {

/// One coordinate, and its map to the field's 0 to 1. A value past either end counts as that end.
struct FunctionAxis {
  std::string name;
  double low = 0, high = 0;
  /// If the width is set, the map is first asinh((x - centre) / width), which spreads out values that bunch together.
  double centre = 0, width = 0;

  double toUnit(double value) const {
    return high > low ? (warped(std::clamp(value, low, high)) - warped(low)) / (warped(high) - warped(low)) : 0.5;
  }
  double fromUnit(double unit) const {
    const double along = std::lerp(warped(low), warped(high), unit);
    return width > 0 ? centre + width * std::sinh(along) : along;
  }
  /// The derivative of toUnit.
  double slope(double value) const {
    if (value < low || value > high || high == low) return 0;
    return (width > 0 ? 1 / std::hypot(width, value - centre) : 1) / (warped(high) - warped(low));
  }

 private:
  double warped(double value) const { return width > 0 ? std::asinh((value - centre) / width) : value; }
};

/// One column of values, which is `mean` plus `spread` times an output of the field.
struct FunctionChannel {
  std::string name;
  double low = 0, high = 0;  ///< in the table
  double mean = 0, spread = 0;
  double heldOutRmse = 0;
  /// If the width is set, the field holds asinh((value - centre) / width), so that small values keep their digits
  /// beside large ones. The mean and the spread are then of that.
  double centre = 0, width = 0;

  double warped(double value) const { return width > 0 ? std::asinh((value - centre) / width) : value; }
  double valueOf(double output) const {
    return width > 0 ? centre + width * std::sinh(heldWithin(output)) : mean + spread * output;
  }
  /// The derivative of valueOf.
  double slope(double output) const { return spread * (width > 0 ? width * std::cosh(heldWithin(output)) : 1); }

  /// Infinite if there is no error.
  double psnrAt(double rmse) const { return psnrOver(high - low, rmse); }
  /// The same on the warped scale.
  double warpedPsnrAt(double rmse) const { return psnrOver(warped(high) - warped(low), rmse); }

 private:
  /// Past the table's range, a small overshoot would be a large error.
  double heldWithin(double output) const { return std::clamp(mean + spread * output, warped(low), warped(high)); }
  static double psnrOver(double span, double rmse) {
    return rmse == 0 ? HUGE_VAL : 20 * std::log10((span > 0 ? span : 1) / rmse);
  }
};

/// What a table's columns are.
struct FunctionColumns {
  std::vector<FunctionAxis> axes;
  std::vector<FunctionChannel> channels;
};

struct FunctionModel {
  FunctionColumns columns;
  uint64_t rows = 0, heldOutRows = 0;
  Field field;  ///< quantised
};

}  // namespace skewfield
