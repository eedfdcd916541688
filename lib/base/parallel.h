#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>

#include "base/progress.h"

namespace ssao {

/// Calls `task` for 0 to count-1, on all cores and in no set order. An exception from a task is passed on.
void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task);

/// Calls `task(first, end)` for consecutive ranges of `step` items. The ranges do not depend on the cores.
void parallelRanges(std::size_t count, std::size_t step,
                    const std::function<void(std::size_t, std::size_t)>& task);

/// The same as parallelFor(), in rounds of some tasks for each core, after which `progress` hears of it.
void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task, const Progress& progress);

/// While it lives, each parallelFor() that this thread starts reports to `progress`, unless that is empty.
class ProgressScope {
 public:
  explicit ProgressScope(Progress progress);
  ProgressScope(const ProgressScope&) = delete;
  ProgressScope& operator=(const ProgressScope&) = delete;
  ~ProgressScope();

 private:
  Progress outer_;
};

/// While it lives, the work of this thread and of its parallel loops ends with Cancelled once `stop` is set.
class StopScope {
 public:
  explicit StopScope(const std::atomic<bool>* stop);
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;
  ~StopScope();

  /// This thread's flag, or null.
  static const std::atomic<bool>* current();

 private:
  const std::atomic<bool>* outer_;
};

/// Every task of a parallel loop starts with this. One that can take long should call it as it goes.
void throwIfStopped();

/// Limits the threads of all later parallel work in the process, Embree's too.
void limitThreads(int count);

/// The same for as long as the result lives. Of several limits, the lowest holds.
std::shared_ptr<void> threadLimit(int count);

/// Ends the worker threads, which a forked child would count on and not have. No parallel work may be under
/// way, and no RayScene alive. The next loop starts them again.
void endWorkerThreads();

}  // namespace ssao
