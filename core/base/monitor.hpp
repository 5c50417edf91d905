#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <string_view>

#include "core/base/error.hpp"

namespace skewfield {

/// How a long job talks to its caller. Each member may be empty, and is called by one thread at a time.
struct Monitor {
  /// A stage's name, and how much of that stage is done, from 0 to 1.
  std::function<void(std::string_view, double)> onProgress;
  /// Something that the user should know, such as a repair to the input.
  std::function<void(const std::string&)> onNote;
  /// True once the caller wants the job to end.
  std::function<bool()> wantsStop;

  void progress(std::string_view stage, double done) const {
    if (onProgress) onProgress(stage, done);
  }
  void note(const std::string& text) const {
    if (onNote) onNote(text);
  }
  /// For a piece of the work, whose progress covers only this stretch of the whole.
  Monitor part(double from, double to) const {
    return {[this, from, to](std::string_view stage, double done) { progress(stage, from + (to - from) * done); },
            onNote, wantsStop};
  }
  bool stopped() const { return wantsStop && wantsStop(); }
  /// For work that has no partial result worth keeping.
  void throwIfStopped() const {
    if (stopped()) throw Error("interrupted; nothing was written");
  }
};

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace skewfield
