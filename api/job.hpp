#pragma once
// What every job shares. Not public.

#include <nlohmann/json.hpp>

#include "api/options.hpp"
#include "core/base/monitor.hpp"
#include "core/base/vec3.hpp"
#include "core/field/backend.hpp"
#include "core/mesh/mesh.hpp"

namespace skewfield::api {

using Json = nlohmann::ordered_json;

/// A job in progress: its monitor and device, and the report that it builds up.
class Job {
 public:
  /// Runs `work` on the context's threads, and turns failures into the public exceptions.
  static Report run(const Context& context, const std::function<void(Job&)>& work);

  const Monitor& monitor() const { return monitor_; }
  /// The first call to either of these two decides for the whole job.
  const Backend& backend();
  /// Lets Device::Auto mean the GPU. Other work comes in small batches, which would wait longer for a card than
  /// they take on the CPU.
  const Backend& trainingBackend();
  double seconds() const { return watch_.seconds(); }

  Json& operator[](const char* key) { return json_[key]; }
  template <typename... Args>
  void say(fmt::format_string<Args...> line, Args&&... args) {
    text_ += fmt::format(line, std::forward<Args>(args)...) + '\n';
  }
  /// Reports a file that the job wrote, and its size.
  void wrote(const Path& path, std::string_view what);
  /// Writes a mesh and reports it.
  void writeMesh(const Path& path, const Mesh& mesh);
  /// Reports a model's size against its source's.
  void compareSizes(const Path& model, const Path& source);
  void compareSizes(uintmax_t bytes, uintmax_t sourceBytes);

 private:
  explicit Job(const Context& context);

  const Backend& backendOn(Device device);

  Device device_;
  Monitor monitor_;
  Stopwatch watch_;
  std::unique_ptr<Backend> backend_;
  Json json_ = {{"notes", Json::array()}};
  std::string text_;
};

/// Such as "48.4 KB", in powers of 1,000.
std::string sizeText(uintmax_t bytes);

inline Json toJson(const Vec3d& vector) { return {vector.x, vector.y, vector.z}; }

}  // namespace skewfield::api
