#pragma once

#include <memory>
#include <optional>

#include "core/base/monitor.hpp"
#include "train/task.hpp"

namespace skewfield {

/// One stretch of training, with a learning rate that rises briefly and then falls to nothing.
struct Phase {
  long steps = 0;
  double seconds = 0;     ///< if set, this is its length instead
  double scale = 0;       ///< the size of the errors left to remove, which sets the learning rate
  double precision = 0;   ///< the error aimed at, which sets the quantisation step and the rate penalty
  bool quantise = false;  ///< round and freeze the groups one after another, coarse to fine
  double progressFrom = 0, progressTo = 0;
};

/// Each group freezes over a window that overlaps the next one's, so finer levels absorb the rounding of coarser.
float frozenShare(size_t group, size_t groups, double done);

/// The training loop: keeps a task's samples on the device and runs phases on them.
class Session {
 public:
  Session(Task& task, const Backend& backend, const Monitor& monitor)
      : task_(task), backend_(backend), monitor_(monitor) {}

  /// Trains the field in place. Ends early if the monitor asks.
  void run(Field& field, const Phase& phase);
  /// As Task::focus, dropping the samples that it outdates.
  void focus(const Field& field, double error);
  double error(const Field& field) const { return task_.error(field, *backend_.evaluator(field)); }
  /// The field as a file would hold it: rounded to the steps for this precision, without its zeros.
  Field quantisedCopy(Field field, double precision) const;
  long stepsTaken() const { return steps_; }

 private:
  void addChunk();
  Batch nextBatch(size_t size, float tolerance);

  Task& task_;
  const Backend& backend_;
  const Monitor& monitor_;
  std::unique_ptr<SamplePool> pool_;
  size_t made_ = 0;                 ///< chunks, since they were last dropped
  size_t chunks_ = 0, cursor_ = 0;  ///< in the pool
  long steps_ = 0;
};

}  // namespace skewfield
