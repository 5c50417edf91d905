// Skewfield's C++ interface: a thin wrapper over skewfield.h, which describes each function. It needs C++17.
#pragma once

#include <array>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "skewfield.h"

namespace skf {

/// Every call here throws this where its C function would return a failure.
class Error : public std::runtime_error {
 public:
  Error(skf_status status, const char* message) : std::runtime_error(message), status_(status) {}

  skf_status status() const { return status_; }

 private:
  skf_status status_;
};

/// Which part of a model that has several.
struct Selection {
  std::string grid = {};
  std::optional<int> frame = {};
};

/// What a command would print, without and with --json.
struct Report {
  std::string text, json;
};

using Flags = std::vector<std::string>;
/// Returns true to cancel. An exception that it throws cancels too, and is thrown again by the job.
using Progress = std::function<bool(std::string_view stage, double done)>;

namespace detail {

inline void check(skf_status status) {
  if (status != SKF_OK) throw Error(status, skf_last_error());
}

template <typename Job>
Report run(const Flags& flags, const Progress& progress, Job job) {
  struct Listener {
    const Progress& progress;
    std::exception_ptr thrown;
  } listener{progress, {}};
  const skf_progress relay = [](void* user, const char* stage, double done) {
    auto& self = *static_cast<Listener*>(user);
    try {
      return self.thrown || self.progress(stage, done) ? 1 : 0;
    } catch (...) {
      self.thrown = std::current_exception();
      return 1;
    }
  };
  std::vector<const char*> words(flags.size() + 1);
  for (size_t index = 0; index < flags.size(); ++index) words[index] = flags[index].c_str();
  skf_report* made = nullptr;
  const skf_status status = job(words.data(), progress ? relay : nullptr, &listener, &made);
  const std::unique_ptr<skf_report, void (*)(skf_report*)> report(made, skf_report_free);
  if (listener.thrown) std::rethrow_exception(listener.thrown);
  check(status);
  return {skf_report_text(made), skf_report_json(made)};
}

}  // namespace detail

/// An open model. Copies share it, the last one closes it, and any number of threads may use them at once.
class Model {
 public:
  /// As skf_open.
  static Model open(const std::string& path, const Selection& selection = {}) {
    return {selection, [&](auto... rest) { return skf_open(path.c_str(), rest...); }};
  }
  /// As skf_open_memory. The bytes are not needed afterwards.
  static Model fromMemory(std::string_view bytes, const Selection& selection = {}) {
    return {selection, [&](auto... rest) { return skf_open_memory(bytes.data(), bytes.size(), rest...); }};
  }

  /// As skf_open_at.
  static Model openAt(const std::string& path, double time, const std::string& grid = {}) {
    return {{grid}, [&](const char* name, const int* /*frame*/, skf_model** made) {
              return skf_open_at(path.c_str(), name, time, made);
            }};
  }

  /// A name for each number that a point gives.
  std::vector<std::string> channels() const {
    std::vector<std::string> names(skf_channel_count(handle_.get()));
    for (size_t index = 0; index < names.size(); ++index) names[index] = skf_channel_name(handle_.get(), index);
    return names;
  }
  /// The lowest x, y and z, then the highest.
  std::array<double, 6> bounds() const {
    std::array<double, 6> box{};
    detail::check(skf_bounds(handle_.get(), box.data()));
    return box;
  }
  double voxelSize() const { return skf_voxel_size(handle_.get()); }
  /// As skf_evaluate: `points` and `gradients` hold 3 * count numbers, and `values` channels().size() * count.
  void evaluate(const double* points, size_t count, double* values, double* gradients = nullptr) const {
    detail::check(skf_evaluate(handle_.get(), points, count, values, gradients));
  }
  void evaluate(const float* points, size_t count, float* values, float* gradients = nullptr) const {
    detail::check(skf_evaluate_float(handle_.get(), points, count, values, gradients));
  }
  /// A name for each coordinate of a point.
  std::vector<std::string> axes() const {
    std::vector<std::string> names(skf_axis_count(handle_.get()));
    for (size_t index = 0; index < names.size(); ++index) names[index] = skf_axis_name(handle_.get(), index);
    return names;
  }
  /// As skf_bounds_n and skf_evaluate_n.
  std::vector<double> bounds(size_t axes) const {
    std::vector<double> box(2 * axes);
    detail::check(skf_bounds_n(handle_.get(), axes, box.data()));
    return box;
  }
  void evaluate(size_t axes, const double* points, size_t count, double* values, double* gradients = nullptr) const {
    detail::check(skf_evaluate_n(handle_.get(), axes, points, count, values, gradients));
  }
  /// As skf_density_bounds: `bounds` holds a number for each cell.
  void densityBounds(const std::array<int, 3>& cells, float* bounds) const {
    detail::check(skf_density_bounds(handle_.get(), cells.data(), bounds));
  }
  /// As skf_closest_points: both arrays hold 3 * count numbers.
  void closestPoints(const double* points, size_t count, double* closest) const {
    detail::check(skf_closest_points(handle_.get(), points, count, closest));
  }
  /// As skf_cast_rays: `distances` holds count numbers, and the others 3 * count.
  void castRays(const double* origins, const double* directions, size_t count, double* distances,
                double* normals = nullptr) const {
    detail::check(skf_cast_rays(handle_.get(), origins, directions, count, distances, normals));
  }

 private:
  friend class File;

  template <typename Open>
  Model(const Selection& selection, Open opener) {
    skf_model* made = nullptr;
    detail::check(opener(selection.grid.empty() ? nullptr : selection.grid.c_str(),
                         selection.frame ? &*selection.frame : nullptr, &made));
    handle_.reset(made, skf_close);
  }

  std::shared_ptr<skf_model> handle_;
};

/// An open file, as skf_file. Copies share it, and any number of threads may use them at once.
class File {
 public:
  static File open(const std::string& path) {
    return File([&](skf_file** made) { return skf_file_open(path.c_str(), made); });
  }
  /// The bytes are not needed afterwards.
  static File fromMemory(std::string_view bytes) {
    return File([&](skf_file** made) { return skf_file_open_memory(bytes.data(), bytes.size(), nullptr, made); });
  }

  std::vector<int> frames() const {
    const int* first = skf_file_frames(handle_.get());
    return {first, first + skf_file_frame_count(handle_.get())};
  }
  /// The label of each grid of a volume, or of a frame.
  std::vector<std::string> grids(std::optional<int> frame = {}) const {
    const int* number = frame ? &*frame : nullptr;
    size_t count = 0;
    detail::check(skf_file_grid_count(handle_.get(), number, &count));
    std::vector<std::string> labels(count);
    for (size_t index = 0; index < count; ++index) {
      const char* label = nullptr;
      detail::check(skf_file_grid_name(handle_.get(), number, index, &label));
      labels[index] = label;
    }
    return labels;
  }
  /// As skf_file_model. It may outlive the file.
  Model model(const std::string& grid = {}, std::optional<double> time = {}) const {
    return {{grid}, [&](const char* name, const int* /*frame*/, skf_model** made) {
              return skf_file_model(handle_.get(), name, time ? &*time : nullptr, made);
            }};
  }
  void setCacheBudget(size_t bytes) const { detail::check(skf_file_set_cache_budget(handle_.get(), bytes)); }
  size_t cacheBytes() const { return skf_file_cache_bytes(handle_.get()); }

 private:
  template <typename Open>
  explicit File(const Open& opener) {
    skf_file* made = nullptr;
    detail::check(opener(&made));
    handle_.reset(made, skf_file_close);
  }

  std::shared_ptr<skf_file> handle_;
};

/// As skf_fit, skf_bake and skf_run. Each blocks until the job ends, keeps no argument, and may run beside others.
inline Report fit(const std::string& input, const std::string& model, const Flags& flags = {},
                  const Progress& progress = {}) {
  return detail::run(flags, progress, [&](auto... rest) { return skf_fit(input.c_str(), model.c_str(), rest...); });
}

inline Report bake(const std::string& model, const std::string& output, const Flags& flags = {},
                   const Progress& progress = {}) {
  return detail::run(flags, progress, [&](auto... rest) { return skf_bake(model.c_str(), output.c_str(), rest...); });
}

inline Report run(const Flags& words, const Progress& progress = {}) {
  return detail::run(words, progress, [](auto... rest) { return skf_run(rest...); });
}

}  // namespace skf
