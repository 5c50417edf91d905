#include "core/base/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <climits>
#include <memory>
#include <numeric>

#include "core/base/cpu_quota.hpp"

namespace skewfield {
namespace {

/// TBB counts the cores in the affinity mask, but knows nothing of a quota. Threads beyond it would be stopped in the
/// middle of a loop, and hold up the rest.
int quotaThreads() {
  static const int threads = cpuQuota().value_or(INT_MAX);
  return threads;
}

/// The calls of withThreads, now running, that asked for more than the quota.
std::atomic<int> pastQuota = 0;

thread_local const LoopRunner* loopRunner = nullptr;

int usableThreads() {
  return std::min(tbb::this_task_arena::max_concurrency(), pastQuota > 0 ? INT_MAX : quotaThreads());
}

}  // namespace

void parallelFor(size_t count, const std::function<void(size_t)>& body) {
  const auto loop = [&] {
    // Otherwise a failure in an outer loop's other task would cancel this one, which would return as if it were done.
    tbb::task_group_context own(tbb::task_group_context::isolated);
    tbb::parallel_for(size_t{0}, count, body, tbb::simple_partitioner(), own);
  };
  if (count == 1) {
    body(0);
  } else if (loopRunner != nullptr) {
    loopRunner->run(count, body);
  } else if (usableThreads() < tbb::this_task_arena::max_concurrency()) {
    // Queries come here without withThreads.
    static tbb::task_arena withinQuota(quotaThreads());
    withinQuota.execute(loop);
  } else {
    loop();
  }
}

void parallelShares(std::span<const size_t> counts, const std::function<void(size_t, size_t)>& body) {
  struct alignas(64) Counter {
    std::atomic<size_t> next = 0;
  };
  if (loopRunner != nullptr) {
    std::vector<std::pair<size_t, size_t>> tasks;
    for (size_t share = counts.size(); share-- > 0;) {
      for (size_t task = 0; task < counts[share]; ++task) tasks.emplace_back(share, task);
    }
    return loopRunner->run(tasks.size(), [&](size_t at) { body(tasks[at].first, tasks[at].second); });
  }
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

void touchPages(void* memory, size_t bytes) {
  constexpr size_t kPage = 4096;
  constexpr size_t kBytesPerTask = 32 * kPage;  ///< Enough to be worth handing to a thread.
  if (bytes <= 2 * kBytesPerTask) return;
  parallelRuns(bytes, kBytesPerTask, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; at += kPage) static_cast<volatile char*>(memory)[at] = 0;
  });
}

void parallelOnce(std::once_flag& done, const std::function<void()>& work) {
  std::call_once(done, [&] { tbb::this_task_arena::isolate(work); });
}

void runLoopsWith(const LoopRunner* runner) { loopRunner = runner; }

int threadCount() { return loopRunner != nullptr ? loopRunner->cores : usableThreads(); }

void withThreads(int threads, const std::function<void()>& work) {
  const int most = tbb::this_task_arena::max_concurrency();
  const int count = std::min(threads > 0 ? threads : quotaThreads(), most), past = count > quotaThreads() ? 1 : 0;
  const auto leave = [past](std::atomic<int>* calls) { *calls -= past; };
  const std::unique_ptr<std::atomic<int>, decltype(leave)> counted(&pastQuota, leave);
  pastQuota += past;
  tbb::task_arena(count).execute(work);
}

}  // namespace skewfield
