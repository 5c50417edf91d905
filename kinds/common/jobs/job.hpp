#pragma once

#include <nlohmann/json.hpp>

#include "core/base/monitor.hpp"
#include "core/base/vec3.hpp"
#include "core/field/backend.hpp"
#include "core/mesh/mesh.hpp"
#include "kinds/common/jobs/shared_options.hpp"

namespace skewfield {

using Json = nlohmann::ordered_json;

/// A job's result, twice over.
struct Report {
  std::string text;  ///< for people
  std::string json;  ///< one object; docs/usage.md lists its keys
};

/// A job in progress: its monitor and device, and the report that it builds up.
class Job {
 public:
  /// Makes the back end. It is told whether the work is training.
  using BackendMaker = std::function<std::unique_ptr<Backend>(bool training, const Monitor& monitor)>;

  /// The monitor must outlive the job.
  Job(const Monitor& monitor, BackendMaker makeBackend);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

  /// All that has been said and recorded, with the time taken.
  Report finish();

  const Monitor& monitor() const { return monitor_; }
  /// The first call to either of these two decides for the whole job.
  const Backend& backend() { return backendFor(false); }
  const Backend& trainingBackend() { return backendFor(true); }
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
  const Backend& backendFor(bool training);

  BackendMaker makeBackend_;
  Monitor monitor_;
  Stopwatch watch_;
  std::unique_ptr<Backend> backend_;
  Json json_ = {{"notes", Json::array()}};
  std::string text_;
};

/// Such as "48.4 KB", in powers of 1,000.
std::string sizeText(uintmax_t bytes);

inline Json toJson(const Vec3d& vector) { return {vector.x, vector.y, vector.z}; }

}  // namespace skewfield
