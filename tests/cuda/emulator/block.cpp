#include "tests/cuda/emulator/block.hpp"

#include <sanitizer/asan_interface.h>

#include <algorithm>
#include <array>
#include <boost/context/detail/fcontext.hpp>
#include <cstring>
#include <iostream>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

namespace skewfield::cuda {
/// What the kernels declare as `extern __shared__`.
alignas(32) unsigned char sharedMemory[emulator::kMaxSharedBytes];
}  // namespace skewfield::cuda

namespace emulator {
namespace {

// Boost's fiber class can tell AddressSanitizer of a switch only by way of ucontext, which is far slower.
namespace context = boost::context::detail;

constexpr size_t kStackBytes = size_t{128} * 1024;

enum class State { AtWarpBarrier, AtBlockBarrier, Finished };

struct Fibre {
  std::vector<char> stack = std::vector<char>(kStackBytes);
  context::fcontext_t resume = nullptr;
  State state = State::Finished;
};

struct Scheduler {
  std::vector<Fibre> fibres;
  const std::function<void()>* thread = nullptr;
  context::fcontext_t resume = nullptr;
  const void* stackBottom = nullptr;
  size_t stackBytes = 0;
  void (*together)() = nullptr;
  std::minstd_rand random{1};
  std::array<float, kWarpSize> exchange{};
} scheduler;

void suspend(State state) {
  scheduler.fibres[threadIdx.x].state = state;
  void* fakeStack = nullptr;
  __sanitizer_start_switch_fiber(&fakeStack, scheduler.stackBottom, scheduler.stackBytes);
  scheduler.resume = context::jump_fcontext(scheduler.resume, nullptr).fctx;
  __sanitizer_finish_switch_fiber(fakeStack, &scheduler.stackBottom, &scheduler.stackBytes);
}

/// A fibre serves the same thread index in every block and kernel.
[[noreturn]] void serve(context::transfer_t from) {
  scheduler.resume = from.fctx;
  __sanitizer_finish_switch_fiber(nullptr, &scheduler.stackBottom, &scheduler.stackBytes);
  for (;;) {
    (*scheduler.thread)();
    suspend(State::Finished);
  }
}

void resume(unsigned thread) {
  Fibre& fibre = scheduler.fibres[thread];
  if (fibre.resume == nullptr)
    fibre.resume = context::make_fcontext(fibre.stack.data() + kStackBytes, kStackBytes, serve);
  threadIdx = {thread, 0};
  void* fakeStack = nullptr;
  __sanitizer_start_switch_fiber(&fakeStack, fibre.stack.data(), kStackBytes);
  fibre.resume = context::jump_fcontext(fibre.resume, nullptr).fctx;
  __sanitizer_finish_switch_fiber(fakeStack, nullptr, nullptr);
}

std::vector<unsigned> shuffled(unsigned count) {
  std::vector<unsigned> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), scheduler.random);
  return order;
}

/// Runs a warp to the block's next barrier or to its end. Stricter than a card, it wants all lanes to agree.
State runWarp(unsigned warp) {
  const std::vector<unsigned> lanes = shuffled(kWarpSize);
  const Fibre* fibres = &scheduler.fibres[size_t{warp} * kWarpSize];
  do {
    const unsigned start = scheduler.random();
    for (unsigned turn = 0; turn < kWarpSize; ++turn) resume(warp * kWarpSize + lanes[(start + turn) % kWarpSize]);
    require(std::all_of(fibres, fibres + kWarpSize, [&](const Fibre& fibre) { return fibre.state == fibres->state; }),
            "every lane of a warp must reach the same barrier");
    if (const auto together = std::exchange(scheduler.together, nullptr)) together();
  } while (fibres->state == State::AtWarpBarrier);
  return fibres->state;
}

void runBlock(unsigned warps) {
  for (unsigned finished = 0; finished == 0;) {
    for (const unsigned warp : shuffled(warps)) finished += runWarp(warp) == State::Finished ? 1 : 0;
    require(finished == 0 || finished == warps, "every warp of a block must reach the same barrier");
  }
}

}  // namespace

void runGrid(dim3 blocks, unsigned threads, size_t sharedBytes, const std::function<void()>& thread) {
  unsigned char* shared = skewfield::cuda::sharedMemory;
  __asan_poison_memory_region(shared, kMaxSharedBytes);
  __asan_unpoison_memory_region(shared, sharedBytes);
  if (scheduler.fibres.size() < threads) scheduler.fibres.resize(threads);
  scheduler.thread = &thread;
  gridDim = blocks;
  for (const unsigned block : shuffled(blocks.x * blocks.y)) {
    blockIdx = {block % blocks.x, block / blocks.x};
    std::memset(shared, 0xff, sharedBytes);
    runBlock(threads / kWarpSize);
  }
}

void waitForBlock() { suspend(State::AtBlockBarrier); }
void waitForWarp(void (*together)()) {
  scheduler.together = together;
  suspend(State::AtWarpBarrier);
}
float* warpExchange() { return scheduler.exchange.data(); }

void fail(const char* rule) {
  std::cerr << "CUDA emulator: " << rule << '\n';
  std::abort();
}

}  // namespace emulator
