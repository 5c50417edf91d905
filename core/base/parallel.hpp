#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <mutex>
#include <span>

namespace skewfield {

/// Calls `body(index)` for each index below `count`, on any thread and in any order.
void parallelFor(size_t count, const std::function<void(size_t)>& body);

/// Calls `body(begin, end)` on runs of `grain` indices. The runs do not depend on the thread count.
template <typename Body>
void parallelRuns(size_t count, size_t grain, const Body& body) {
  const auto run = [&](size_t index) { body(index * grain, std::min(count, (index + 1) * grain)); };
  // A reference to it needs no memory of its own, so a query of one point allocates nothing.
  parallelFor((count + grain - 1) / grain, std::cref(run));
}

/// Calls each, on any thread and in any order.
template <typename... Tasks>
void parallelCalls(const Tasks&... tasks) {
  const std::function<void()> all[] = {std::cref(tasks)...};
  parallelFor(std::size(all), [&](size_t task) { all[task](); });
}

/// Writes to each page of memory that is about to be filled. The system maps a page when it is first written, which
/// takes far longer than to fill it, and many threads can have that done at once.
void touchPages(void* memory, size_t bytes);

/// As the vector's own `resize`, for one that may be large.
template <typename Vector>
void parallelResize(Vector& items, size_t count) {
  if (count > items.capacity()) {
    Vector larger;
    larger.reserve(std::max(count, 2 * items.size()));
    touchPages(larger.data(), count * sizeof(*items.data()));
    larger.assign(items.begin(), items.end());
    items.swap(larger);
  } else if (count > items.size()) {
    touchPages(items.data() + items.size(), (count - items.size()) * sizeof(*items.data()));
  }
  items.resize(count);
}

constexpr size_t kMaxShares = 64;

/// Calls `body(share, task)` for each task below `counts[share]`, last share first. A share goes to the same thread in
/// every call, so that its data stays in that core's cache, unless others run out of work.
void parallelShares(std::span<const size_t> counts, const std::function<void(size_t, size_t)>& body);

/// As std::call_once, for work that has parallel loops. While it waits for them, its thread takes no task that could
/// ask for the same work.
void parallelOnce(std::once_flag& done, const std::function<void()>& work);

/// The number of threads that parallel work started here would use.
int threadCount();

/// Runs `work` with its parallel loops limited to `threads`; 0 means as many as the affinity mask and the CPU quota
/// allow.
void withThreads(int threads, const std::function<void()>& work);

/// Takes over the calling thread's loops, split as they would be for so many cores, so that a benchmark can time each
/// task.
struct LoopRunner {
  int cores;
  std::function<void(size_t count, const std::function<void(size_t)>& body)> run;
};
void runLoopsWith(const LoopRunner* runner);

}  // namespace skewfield
