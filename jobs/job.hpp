#pragma once

#include "core/base/monitor.hpp"
#include "core/field/backend.hpp"
#include "jobs/outputs.hpp"
#include "jobs/result.hpp"
#include "jobs/source.hpp"

namespace skewfield {

/// A job in progress: its monitor, device and outputs, and the notes and misses that it has come by.
class Job {
 public:
  /// Makes the back end. It is told whether the work is training.
  using BackendMaker = std::function<std::unique_ptr<Backend>(bool training, const Monitor& monitor)>;

  /// The monitor must outlive the job.
  Job(const Monitor& monitor, BackendMaker makeBackend) : makeBackend_(std::move(makeBackend)), monitor_(monitor) {
    monitor_.onNote = [this, &monitor](const std::string& note) { monitor.note(notes_.emplace_back(note)); };
  }
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

  const Monitor& monitor() const { return monitor_; }
  /// The first call to either of these two decides for the whole job.
  const Backend& backend() { return backendFor(false); }
  const Backend& trainingBackend() { return backendFor(true); }
  Outputs& outputs() { return outputs_; }

  void miss(Miss miss) { addMiss(misses_, std::move(miss)); }
  void missAll(std::vector<Miss> misses) {
    for (Miss& each : misses) miss(std::move(each));
  }
  const std::vector<Miss>& misses() const { return misses_; }

  /// Adds all that the job has gathered.
  void finish(Result& result) const {
    result.misses = misses_;
    result.notes = notes_;
    result.device = backend_ ? backend_->name() : "";
    result.seconds = watch_.seconds();
  }

 private:
  const Backend& backendFor(bool training) {
    return *(backend_ ? backend_ : backend_ = makeBackend_(training, monitor_));
  }

  BackendMaker makeBackend_;
  Monitor monitor_;
  Stopwatch watch_;
  std::unique_ptr<Backend> backend_;
  Outputs outputs_;
  std::vector<std::string> notes_;
  std::vector<Miss> misses_;
};

}  // namespace skewfield
