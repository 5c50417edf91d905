#pragma once

#include "core/base/monitor.hpp"
#include "core/base/vec3.hpp"
#include "core/field/backend.hpp"
#include "core/mesh/mesh.hpp"
#include "jobs/miss.hpp"
#include "jobs/outputs.hpp"
#include "jobs/shared_options.hpp"

namespace skewfield {

/// A job's result, twice over.
struct Report {
  std::string text;     ///< for people
  std::string json;     ///< one object; docs/usage.md lists its keys
  bool missed = false;  ///< there is a result, but it is not what was asked for
  std::string failure;  ///< why the job failed, though it has a report; or empty
};

/// A job in progress: its monitor, device and outputs, and the report that it builds up.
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
  Outputs& outputs() { return outputs_; }

  void miss(Miss miss) { addMiss(misses_, std::move(miss)); }
  void missAll(std::vector<Miss> misses) {
    for (Miss& each : misses) miss(std::move(each));
  }
  const std::vector<Miss>& misses() const { return misses_; }
  /// Says whether a fit met its target, and each way in which it did not.
  void reportMisses();
  /// Ends the job as a failure that still has a report.
  void fail(const std::string& cause) { json_["error"] = failure_ = cause; }

  Json& operator[](const char* key) { return json_[key]; }
  template <typename... Args>
  void say(fmt::format_string<Args...> line, Args&&... args) {
    text_ += fmt::format(line, std::forward<Args>(args)...) + '\n';
  }
  /// What `work` says goes before all that has been said.
  void sayFirst(const std::function<void()>& work);
  /// A line of the summary that a caller who reads only the notes must see too.
  void conclude(const std::string& note);
  /// Reports a file that the job wrote, and its size.
  void wrote(const Path& path, std::string_view what);
  /// Writes a mesh and reports it.
  void writeMesh(const Path& path, const Mesh& mesh);
  /// Reports a model's size against its source's.
  void compareSizes(uintmax_t bytes, uintmax_t sourceBytes);

 private:
  const Backend& backendFor(bool training);

  BackendMaker makeBackend_;
  Monitor monitor_;
  Stopwatch watch_;
  std::unique_ptr<Backend> backend_;
  Json json_ = {{"notes", Json::array()}};
  std::string text_, failure_;
  Outputs outputs_;
  std::vector<Miss> misses_;
};

/// Such as "48.4 KB", in powers of 1,000.
std::string sizeText(uintmax_t bytes);

inline Json toJson(const Vec3d& vector) { return {vector.x, vector.y, vector.z}; }

}  // namespace skewfield
