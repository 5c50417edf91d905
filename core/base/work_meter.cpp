#include "core/base/work_meter.hpp"

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

/// What it is taken to cost to hand out a loop's tasks, and to gather the threads again.
constexpr double kSecondsPerLoop = 10e-6;

thread_local WorkMeter* measuring = nullptr;

}  // namespace

WorkMeter* WorkMeter::current() { return measuring; }

void WorkMeter::measure(const std::function<void()>& job) {
  const auto stop = [](WorkMeter* /*meter*/) { measuring = nullptr; };
  const std::unique_ptr<WorkMeter, decltype(stop)> running(measuring = this, stop);
  watch_ = {};
  withThreads(1, job);
}

WorkCost WorkMeter::take() {
  if (depth_ > 0) return {};
  countSerialWork();
  return std::exchange(cost_, {});
}

void WorkMeter::countSerialWork() {
  const double seconds = std::exchange(watch_, {}).seconds();
  cost_ = {cost_.work + seconds, cost_.chain + seconds, cost_.projected + seconds};
}

void WorkMeter::runLoop(size_t count, const std::function<void(size_t)>& body) {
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
