#pragma once
// Projects a job's time on more cores than the machine has.

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "core/base/monitor.hpp"
#include "core/base/parallel.hpp"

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

 private:
  /// What it is taken to cost to hand out a loop's tasks, and to gather the threads again.
  static constexpr double kSecondsPerLoop = 10e-6;

  void runLoop(size_t count, const std::function<void(size_t)>& body);
  void countSerialWork();

  int cores_, depth_ = 0;
  WorkCost cost_;  ///< of the present task
  Stopwatch watch_;
};

inline void WorkMeter::measure(const std::function<void()>& job) {
  const LoopRunner runner{cores_, std::bind_front(&WorkMeter::runLoop, this)};
  const auto stop = [](const LoopRunner* /*runner*/) { runLoopsWith(nullptr); };
  const std::unique_ptr<const LoopRunner, decltype(stop)> running(&runner, stop);
  runLoopsWith(&runner);
  watch_ = {};
  withThreads(1, job);
}

inline WorkCost WorkMeter::take() {
  if (depth_ > 0) return {};
  countSerialWork();
  return std::exchange(cost_, {});
}

inline void WorkMeter::countSerialWork() {
  const double seconds = std::exchange(watch_, {}).seconds();
  cost_ = {cost_.work + seconds, cost_.chain + seconds, cost_.projected + seconds};
}

inline void WorkMeter::runLoop(size_t count, const std::function<void(size_t)>& body) {
  countSerialWork();
  const WorkCost before = cost_;
  WorkCost loop;
  std::vector<double> busyUntil(cores_);
  ++depth_;
  for (size_t task = 0; task < count; ++task) {
    cost_ = {};
    body(task);
    countSerialWork();
    loop.work += cost_.work;
    loop.chain = std::max(loop.chain, cost_.chain);
    // Each task goes to the core that is free first. Its own loops are shared with the other cores.
    *std::ranges::min_element(busyUntil) += cost_.projected;
  }
  --depth_;
  // Brent's bound holds for any greedy scheduler. It stands in where tasks with loops would count on the same cores.
  const double even = loop.work / cores_, dealt = std::ranges::max(busyUntil);
  double unshared = 0;
  for (const double busy : busyUntil) unshared += busy;
  const bool nested = unshared < 0.99 * loop.work;
  cost_ = {before.work + loop.work, before.chain + loop.chain,
           before.projected + kSecondsPerLoop + (nested ? even + loop.chain * (1 - 1.0 / cores_) : dealt)};
}

}  // namespace skewfield
