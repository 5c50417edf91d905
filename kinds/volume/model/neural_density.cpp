#include "kinds/volume/model/neural_density.hpp"

#include "core/base/parallel.hpp"
#include "core/field/field_bounds.hpp"

namespace skewfield {
namespace {

constexpr double kCellsPerVoxel = 1.0 / kDensityCellSide;

Vec3d placeOfCell(const Vertex& cell) { return Vec3i{cell[0], cell[1], cell[2]}.as<double>(); }

}  // namespace

NeuralDensity::NeuralDensity(NeuralField density, const Placement& placement)
    : PlacedDensity(density, placement,
                    {Vec3d::all(kMiddleDensityCell) - density.lattice.centre.as<double>() * kCellsPerVoxel,
                     {Vec3d{kCellsPerVoxel, 0, 0}, Vec3d{0, kCellsPerVoxel, 0}, Vec3d{0, 0, kCellsPerVoxel}}}),
      density_(std::move(density)),
      cells_(density_.cells.size()) {
  for (const Vertex& cell : density_.cells) cells_[keyOf(cell)] = true;
}

// The field counts for each frame that shares it, since any one of them keeps it in memory.
size_t NeuralDensity::bytes() const {
  // With its entries in the map, which is at most a third full.
  constexpr size_t kBytesPerCell = sizeof(Vertex) + 32;
  size_t bytes = density_.cells.size() * kBytesPerCell + field()->parameters().size_bytes();
  for (const Level& level : field()->levels())
    bytes += level.index->vertices().size() * sizeof(Vertex) + level.index->runs().size() * sizeof(SparseRun);
  return bytes;
}

bool NeuralDensity::holds(const Vec3d& place) const {
  Vertex cell{};
  for (int axis = 0; axis < 3; ++axis) {
    if (!(place[axis] >= 0 && place[axis] < 2 * kMiddleDensityCell)) return false;
    cell[axis] = static_cast<int32_t>(place[axis]);
  }
  // Cells that are very far apart can share a key, but not one box that a field can span.
  const Box3d box = density_.boxOf(cell), &all = density_.bounds;
  return largest(all.low - box.low) <= 0 && largest(box.high - all.high) <= 0 && cells_.find(keyOf(cell)) != nullptr;
}

std::array<double, 4> NeuralDensity::pointAt(const Vec3d& place) const {
  const Vec3d unit = (place - Vec3d::all(kMiddleDensityCell)) * unitsPerCell_ + Vec3d::all(0.5);
  return {unit.x, unit.y, unit.z, density_.time};
}

void NeuralDensity::evaluate(const Evaluator& network, std::span<const Vec3d> places, std::span<float> sums,
                             std::span<Vec3f> slopes) const {
  const size_t dims = field()->dims();
  std::vector<size_t> inside;
  std::vector<float> points;
  for (size_t at = 0; at < places.size(); ++at) {
    if (!holds(places[at])) continue;
    inside.push_back(at);
    const std::array point = pointAt(places[at]);
    for (size_t axis = 0; axis < dims; ++axis) points.push_back(static_cast<float>(point[axis]));
  }
  std::vector<float> outputs(inside.size()), gradients(slopes.empty() ? 0 : points.size());
  if (!inside.empty()) network.evaluate(points, outputs, gradients);
  std::ranges::fill(sums, 0);
  std::ranges::fill(slopes, Vec3f{});
  for (size_t at = 0; at < inside.size(); ++at) {
    sums[inside[at]] = outputs[at] / kOutputPerSum;
    for (int axis = 0; axis < 3 && !slopes.empty(); ++axis)
      slopes[inside[at]][axis] = gradients[at * dims + axis] * static_cast<float>(unitsPerCell_ / kOutputPerSum);
  }
}

NodeEvaluator NeuralDensity::evaluator(const QueryBackend& backend) const {
  return [this, network = std::shared_ptr<const Evaluator>(backend.evaluator(*field()))](
             std::span<const Vec3d> places, std::span<float> sums, std::span<Vec3f> slopes) {
    evaluate(*network, places, sums, slopes);
  };
}

void NeuralDensity::forOccupiedBoxes(const std::function<void(const std::array<Vec3d, 8>&)>& use) const {
  for (const Vertex& cell : density_.cells) {
    const Box3d box = density_.boxOf(cell);
    std::array<Vec3d, 8> corners;
    for (int corner = 0; corner < 8; ++corner)
      corners[corner] = placement().toWorld(box.low + box.size() * cubeCorner(corner).as<double>());
    use(corners);
  }
}

void NeuralDensity::forPeaks(const std::function<void(const Box3d&, float)>& use) const {
  constexpr size_t kCellsPerTask = 256;
  const size_t dims = field()->dims();
  std::vector<float> sums(density_.cells.size());
  parallelRuns(sums.size(), kCellsPerTask, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const Vec3d corner = placeOfCell(density_.cells[at]);
      const std::array low = pointAt(corner), high = pointAt(corner + Vec3d::all(1));
      sums[at] = upperBoundIn(*field(), std::span(low).first(dims), std::span(high).first(dims)) / kOutputPerSum;
    }
  });
  size_t next = 0;
  forOccupiedBoxes([&](const std::array<Vec3d, 8>& corners) {
    Box3d box;
    for (const Vec3d& corner : corners) box.include(corner);
    use(box, sums[next++]);
  });
}

}  // namespace skewfield
