#include "kinds/radiance/fit/dense_cells.hpp"

#include "core/base/parallel.hpp"

namespace skewfield {

Occupancy denseCells(const Occupancy& cells, const Evaluator& field, float density) {
  // Each cell stands for its lowest corner here.
  const Occupancy corners = cells.spread(true, false);
  Occupancy dense(cells.side);
  const auto side = static_cast<float>(cells.side);
  parallelFor(cells.side, [&](size_t layer) {
    std::vector<Vec3f> points;
    corners.forEachInLayers(layer, layer + 1,
                            [&](const Vec3i& corner) { points.push_back(corner.as<float>() / side); });
    std::vector<float> outputs(points.size() * kRadianceOutputs);
    field.evaluate(flat(points), outputs, {});
    for (size_t at = 0; at < points.size(); ++at) {
      if (densityOf(&outputs[at * kRadianceOutputs]) > density) dense.add(floorOf(points[at] * side));
    }
  });
  return dense.spread(false, true) &= cells;
}

}  // namespace skewfield
