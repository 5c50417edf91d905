#pragma once
// Projects a job's time on more cores than the machine has.

#include <functional>

#include "core/base/monitor.hpp"

namespace skewfield {

/// In seconds.
struct WorkCost {
  double work = 0;       ///< on one core
  double chain = 0;      ///< on any number: the longest chain of tasks that wait for each other
  double projected = 0;  ///< on the meter's cores, with no cost for sharing their caches and memory
};

/// Runs parallel loops on the calling thread, split as they would be for more, and times each task.
class WorkMeter {
 public:
  explicit WorkMeter(int cores) : cores_(cores) {}

  /// While it runs, threadCount() on this thread is the meter's cores. What other libraries do counts as serial.
  void measure(const std::function<void()>& job);
  /// Since the last call. During a loop it is zero, and the loop counts once it has ended.
  WorkCost take();

  /// The one that is measuring this thread, or null.
  static WorkMeter* current();
  int cores() const { return cores_; }
  void runLoop(size_t count, const std::function<void(size_t)>& body);

 private:
  void countSerialWork();

  int cores_, depth_ = 0;
  WorkCost cost_;  ///< of the present task
  Stopwatch watch_;
};

}  // namespace skewfield
