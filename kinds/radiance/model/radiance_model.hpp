#pragma once

#include "core/base/monitor.hpp"
#include "core/rays/ray_backend.hpp"
#include "core/view/picture.hpp"
#include "kinds/radiance/model/scene_frame.hpp"

namespace skewfield {

/// All that a .skf file holds of a radiance field.
struct RadianceModel {
  SceneFrame frame;
  Orbit orbit;
  float peak = 1;  ///< the encoded colour that the field's 1 stands for
  Medium medium;
  Field field;
  std::optional<ViewShader> shader;  ///< a field of format 1 has highlights instead

  /// The model must outlive it, unchanged.
  std::unique_ptr<RayRenderer> renderer(const QueryBackend& backend) const {
    return backend.rayRenderer(field, shader ? &*shader : nullptr, medium);
  }
  /// The finest level's vertices per unit of the field, as a grid would count them.
  double resolution() const { return field.levels().back().scale / latticeScale(field.lattice(), 3, 1); }
  /// Of the finest level, in the world's units.
  double cellSize() const { return frame.scale() / resolution(); }
};

Picture renderRadiance(const RadianceModel& model, const RayRenderer& renderer, const Camera& camera,
                       const Monitor& monitor);

/// What a renderer of plain emission and absorption needs.
struct RadianceSample {
  float density = 0;  ///< per world unit
  Vec3f colour;       ///< linear, and the same from every side
};

/// Space that is empty, or that no photo saw, has no density.
void sampleRadiance(const RadianceModel& model, const Evaluator& evaluator, std::span<const Vec3d> points,
                    std::span<RadianceSample> results);

}  // namespace skewfield
