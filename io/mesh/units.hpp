#pragma once

#include <cmath>
#include <string>

#include "core/base/error.hpp"

namespace skewfield::io {

struct LengthUnit {
  std::string_view name;  ///< as 3MF spells it
  std::string_view plural;
  double metres;
};

constexpr LengthUnit kLengthUnits[] = {{"micron", "microns", 1e-6},
                                       {"millimeter", "millimetres", 1e-3},
                                       {"centimeter", "centimetres", 1e-2},
                                       {"inch", "inches", 0.0254},
                                       {"foot", "feet", 0.3048},
                                       {"meter", "metres", 1}};

/// For a file whose unit is this many metres.
inline std::string unitNote(double metres, char upAxis) {
  if (!(metres > 1e-12 && metres < 1e12)) throw Error("its unit is {:g} metres, which makes no sense", metres);
  std::string name = fmt::format("units of {:g} m", metres);
  for (const LengthUnit& unit : kLengthUnits) {
    if (std::abs(unit.metres / metres - 1) < 1e-6) name = unit.plural;
  }
  return fmt::format("the file is in {} with {} up; it is read in metres, on its own axes", name, upAxis);
}

}  // namespace skewfield::io
