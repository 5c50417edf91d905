#include "geometry/winding_tree.hpp"

namespace skewfield::geometry {

void WindingTree::subtract(std::span<const Triangle> object, std::span<const Triangle> cutter) {
  Box3f& box = cutBoxes_.emplace_back();
  for (const Triangle& triangle : cutter) {
    for (const Vec3f& corner : {triangle.a, triangle.b, triangle.c}) box.include(corner);
  }
  objects_.emplace_back(object);
  cutters_.emplace_back(cutter);
}

void WindingTree::combine(Operation operation, WindingTree other) {
  operands_.push_back(std::move(other));
  operations_.push_back(operation);
}

float WindingTree::windingNumber(const Vec3f& point) const {
  float number = counted(rawNumber(point)) - numberCutAway(point);
  for (size_t at = 0; at < operands_.size(); ++at)
    number = 0.5F - operated(operations_[at], 0.5F - number, 0.5F - operands_[at].windingNumber(point));
  return number;
}

float WindingTree::numberCutAway(const Vec3f& point) const {
  float number = 0;
  for (size_t cut = 0; cut < cutters_.size(); ++cut) {
    if (cutBoxes_[cut].clamp(point) == point && cutters_[cut].contains(point))
      number += objects_[cut].windingNumber(point);
  }
  return number;
}

}  // namespace skewfield::geometry
