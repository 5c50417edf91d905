#pragma once

#include <atomic>
#include <ctime>

namespace skewfield::cli {

inline std::atomic<time_t> interruptedAt = 0;

inline bool wasInterrupted() { return interruptedAt != 0; }

/// Records a Ctrl-C, and returns whether to quit at once. A second one does, unless it comes so soon that it is the
/// first one passed on by a wrapper. Safe to call from a signal handler.
inline bool quitsOnInterrupt() {
  constexpr int kSecondsBetweenInterrupts = 2;
  const time_t now = std::time(nullptr);
  if (interruptedAt == 0) interruptedAt = now;
  return now - interruptedAt >= kSecondsBetweenInterrupts;
}

}  // namespace skewfield::cli
