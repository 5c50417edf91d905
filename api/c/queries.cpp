// The part of the C interface that both libraries have.
#include <cstdio>

#include "api/c/boundary.hpp"
#include "api/runtime/readers.hpp"
#include "cpu/backend.hpp"

using namespace skewfield;
using namespace skewfield::api;

struct skf_model {  // NOLINT(readability-identifier-naming): C's style
  std::unique_ptr<Backend> backend = cpu::makeBackend();
  std::unique_ptr<Sampler> sampler;
  std::vector<std::string> channels;
};

namespace {

/// Of a fixed size, so that reporting a lack of memory needs none.
thread_local char lastError[4096];
/// Bounds the memory that a batch takes.
constexpr size_t kPointsPerPass = 1 << 16;

skf_model* opened(const Container& file, const char* grid, const int* frame) {
  Selection selection;
  if (grid != nullptr) selection.grids.emplace_back(grid);
  if (frame != nullptr) selection.frame = *frame;
  auto model = std::make_unique<skf_model>();
  model->sampler = openSampler(file, selection, *model->backend);
  model->channels = model->sampler->channels();
  return model.release();
}

template <typename Real>
skf_status evaluate(const skf_model* model, const Real* points, size_t count, Real* values, Real* gradients) {
  return guarded([&] {
    const size_t width = required(model, "model")->channels.size();
    for (size_t done = 0; done < count; done += kPointsPerPass) {
      const size_t size = std::min(kPointsPerPass, count - done);
      std::vector<Vec3d> places(size), slopes(gradients != nullptr ? size : 0);
      std::vector<double> found(size * width);
      const Real* point = required(points, "points") + 3 * done;
      for (size_t at = 0; at < size; ++at, point += 3) places[at] = {point[0], point[1], point[2]};
      model->sampler->sample(places, found, slopes);
      std::ranges::copy(found, required(values, "values") + done * width);
      for (size_t at = 0; at < 3 * slopes.size(); ++at)
        gradients[3 * done + at] = static_cast<Real>(slopes[at / 3][static_cast<int>(at % 3)]);
    }
  });
}

/// A Vec3d is three packed numbers.
std::span<const Vec3d> inputVectors(const double* numbers, size_t count, const char* name) {
  return {reinterpret_cast<const Vec3d*>(count > 0 ? required(numbers, name) : numbers), count};
}

std::span<Vec3d> outputVectors(double* numbers, size_t count, const char* name) {
  return {reinterpret_cast<Vec3d*>(count > 0 ? required(numbers, name) : numbers), count};
}

}  // namespace

skf_status skewfield::api::fail(skf_status status, const char* message) noexcept {
  if (message != lastError) std::snprintf(lastError, sizeof lastError, "%s", message);
  return status;
}

const char* skf_last_error() { return lastError; }
const char* skf_version() { return SKEWFIELD_VERSION; }

skf_status skf_open(const char* path, const char* grid, const int* frame, skf_model** model) {
  return guarded([&] {
    *required(model, "model") = nullptr;
    *model = aboutFile(required(path, "path"), [&] { return opened(Container::open(path), grid, frame); });
  });
}

skf_status skf_open_memory(const void* bytes, size_t size, const char* grid, const int* frame, skf_model** model) {
  return guarded([&] {
    *required(model, "model") = nullptr;
    *model = opened(Container({static_cast<const char*>(required(bytes, "bytes")), size}), grid, frame);
  });
}

void skf_close(skf_model* model) { delete model; }

size_t skf_channel_count(const skf_model* model) { return model != nullptr ? model->channels.size() : 0; }

const char* skf_channel_name(const skf_model* model, size_t channel) {
  return channel < skf_channel_count(model) ? model->channels[channel].c_str() : nullptr;
}

skf_status skf_bounds(const skf_model* model, double bounds[6]) {
  return guarded([&] {
    const auto [low, high] = required(model, "model")->sampler->bounds();
    std::ranges::copy(std::array{low.x, low.y, low.z, high.x, high.y, high.z}, required(bounds, "bounds"));
  });
}

skf_status skf_evaluate(const skf_model* model, const double* points, size_t count, double* values, double* gradients) {
  return evaluate(model, points, count, values, gradients);
}

skf_status skf_evaluate_float(const skf_model* model, const float* points, size_t count, float* values,
                              float* gradients) {
  return evaluate(model, points, count, values, gradients);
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
