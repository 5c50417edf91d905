// The C interface's queries, which both libraries have.
#include <cstdio>

#include "runtime/c/handles.hpp"

using namespace skewfield;

namespace {

/// Of a fixed size, so that reporting a lack of memory needs none.
thread_local char lastError[4096];
/// Bounds the memory that a batch takes.
constexpr size_t kPointsPerPass = 1 << 16;

/// The caller says how wide its arrays are, so that one which expects three coordinates is never overrun.
const Sampler& samplerOf(const skf_model* model, size_t axes) {
  if (required(model, "model")->axes.size() != axes)
    throw UsageError("the model's points have {} coordinates, not {}", model->axes.size(), axes);
  return *model->sampler;
}

template <typename Real>
using ReadRows = void (Sampler::*)(std::span<const Real>, std::span<Real>, std::span<Real>) const;

template <typename Real>
skf_status evaluate(ReadRows<Real> read, const skf_model* model, size_t axes, const Real* points, size_t count,
                    Real* values, Real* gradients) {
  return guarded([&] {
    const Sampler& sampler = samplerOf(model, axes);
    const size_t width = model->channels.size();
    for (size_t done = 0; done < count; done += kPointsPerPass) {
      const size_t size = std::min(kPointsPerPass, count - done);
      (sampler.*read)(std::span(required(points, "points") + axes * done, axes * size),
                      std::span(required(values, "values") + width * done, width * size),
                      gradients != nullptr ? std::span(gradients + axes * done, axes * size) : std::span<Real>());
    }
  });
}

std::span<const Vec3d> inputVectors(const double* numbers, size_t count, const char* name) {
  return asVectors(std::span{count > 0 ? required(numbers, name) : numbers, 3 * count});
}

std::span<Vec3d> outputVectors(double* numbers, size_t count, const char* name) {
  return asOutputVectors(std::span{count > 0 ? required(numbers, name) : numbers, 3 * count});
}

}  // namespace

skf_status skewfield::fail(skf_status status, const char* message) noexcept {
  if (message != lastError) std::snprintf(lastError, sizeof lastError, "%s", message);
  return status;
}

const char* skf_last_error() { return lastError; }
const char* skf_version() { return SKEWFIELD_VERSION; }

void skf_close(skf_model* model) { delete model; }

size_t skf_channel_count(const skf_model* model) { return model != nullptr ? model->channels.size() : 0; }

const char* skf_channel_name(const skf_model* model, size_t channel) {
  return channel < skf_channel_count(model) ? model->channels[channel].c_str() : nullptr;
}

size_t skf_axis_count(const skf_model* model) { return model != nullptr ? model->axes.size() : 0; }

const char* skf_axis_name(const skf_model* model, size_t axis) {
  return axis < skf_axis_count(model) ? model->axes[axis].c_str() : nullptr;
}

double skf_voxel_size(const skf_model* model) { return model != nullptr ? model->sampler->voxelSize() : 0; }

skf_status skf_bounds(const skf_model* model, double bounds[6]) { return skf_bounds_n(model, 3, bounds); }

skf_status skf_bounds_n(const skf_model* model, size_t axes, double* bounds) {
  return guarded([&] { std::ranges::copy(samplerOf(model, axes).limits(), required(bounds, "bounds")); });
}

skf_status skf_evaluate(const skf_model* model, const double* points, size_t count, double* values, double* gradients) {
  return evaluate(&Sampler::sampleRows, model, 3, points, count, values, gradients);
}

skf_status skf_evaluate_float(const skf_model* model, const float* points, size_t count, float* values,
                              float* gradients) {
  return evaluate(&Sampler::sampleFloatRows, model, 3, points, count, values, gradients);
}

skf_status skf_evaluate_n(const skf_model* model, size_t axes, const double* points, size_t count, double* values,
                          double* gradients) {
  return evaluate(&Sampler::sampleRows, model, axes, points, count, values, gradients);
}

skf_status skf_density_bounds(const skf_model* model, const int cells[3], float* bounds) {
  constexpr int kMostCells = 1024;
  return guarded([&] {
    const Vec3i sides{required(cells, "cells")[0], cells[1], cells[2]};
    if (std::min({sides.x, sides.y, sides.z}) < 1 || largest(sides) > kMostCells)
      throw UsageError("there must be 1 to {} cells along each axis", kMostCells);
    required(model, "model")
        ->sampler->densityBounds(sides, {required(bounds, "bounds"), static_cast<size_t>(sides.x) * sides.y * sides.z});
  });
}

skf_status skf_closest_points(const skf_model* model, const double* points, size_t count, double* closest) {
  return guarded([&] {
    required(model, "model")
        ->sampler->surface()
        .closestPoints(inputVectors(points, count, "points"), outputVectors(closest, count, "closest"));
  });
}

skf_status skf_cast_rays(const skf_model* model, const double* origins, const double* directions, size_t count,
                         double* distances, double* normals) {
  return guarded([&] {
    required(model, "model")
        ->sampler->surface()
        .castRays(inputVectors(origins, count, "origins"), inputVectors(directions, count, "directions"),
                  {count > 0 ? required(distances, "distances") : distances, count},
                  outputVectors(normals, normals != nullptr ? count : 0, "normals"));
  });
}
