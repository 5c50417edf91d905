#include "core/base/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>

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

int threadCount() { return tbb::this_task_arena::max_concurrency(); }

void withThreads(int threads, const std::function<void()>& work) {
  tbb::task_arena(threads > 0 ? std::min(threads, threadCount()) : threadCount()).execute(work);
}

}  // namespace skewfield
