#include "core/base/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <numeric>

namespace skewfield {

void parallelFor(size_t count, const std::function<void(size_t)>& body) {
  if (count == 1) {
    body(0);
  } else {
    tbb::parallel_for(size_t{0}, count, body, tbb::simple_partitioner());
  }
}

void parallelRuns(size_t count, size_t grain, const std::function<void(size_t, size_t)>& body) {
  parallelFor((count + grain - 1) / grain, [&](size_t run) { body(run * grain, std::min(count, (run + 1) * grain)); });
}

void parallelShares(std::span<const size_t> counts, const std::function<void(size_t, size_t)>& body) {
  struct alignas(64) Counter {
    std::atomic<size_t> next = 0;
  };
  std::array<Counter, kMaxShares> counters;
  const size_t threads = threadCount(), owners = std::min(threads, counts.size());
  const auto work = [&](size_t /*task*/) {
    const size_t self = std::max(tbb::this_task_arena::current_thread_index(), 0);
    for (size_t turn = 0; turn < owners; ++turn) {
      for (size_t place = 0; place < counts.size(); ++place) {
        // Dealt there and back, which evens out shares that grow in size.
        const size_t owner = place / owners % 2 == 0 ? place % owners : owners - 1 - place % owners;
        if (owner != (self + turn) % owners) continue;
        const size_t share = counts.size() - 1 - place;
        for (size_t task = 0; (task = counters.at(share).next++) < counts[share];) body(share, task);
      }
    }
  };
  parallelFor(std::min(threads, std::reduce(counts.begin(), counts.end())), std::cref(work));
}

void parallelOnce(std::once_flag& done, const std::function<void()>& work) {
  std::call_once(done, [&] { tbb::this_task_arena::isolate(work); });
}

int threadCount() { return tbb::this_task_arena::max_concurrency(); }

void withThreads(int threads, const std::function<void()>& work) {
  tbb::task_arena(threads > 0 ? std::min(threads, threadCount()) : threadCount()).execute(work);
}

}  // namespace skewfield
