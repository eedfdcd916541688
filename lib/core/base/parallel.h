#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>

#include "core/base/progress.h"

namespace ssao {

/// Calls `task` for 0 to count-1, on all cores and in no set order. An exception from a task is passed on.
void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task);

/// Calls `task(first, end)` for consecutive ranges of `step` items. The ranges do not depend on the cores.
void parallelRanges(std::size_t count, std::size_t step,
                    const std::function<void(std::size_t, std::size_t)>& task);

/// The same as parallelFor(), in rounds of some tasks for each core, after which `progress` hears of it.
void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task, const Progress& progress);

/// Gives this thread a value for as long as it lives.
template <typename Value>
class ScopedThreadLocal {
 public:
  explicit ScopedThreadLocal(Value value) : previous_(std::exchange(current(), std::move(value))) {}
  ScopedThreadLocal(const ScopedThreadLocal&) = delete;
  ScopedThreadLocal& operator=(const ScopedThreadLocal&) = delete;
  ~ScopedThreadLocal() { current() = std::move(previous_); }

  static Value& current() {
    thread_local Value value{};
    return value;
  }

 private:
  Value previous_;
};

/// Each parallelFor() that this thread starts reports to it, unless it is empty.
using ProgressScope = ScopedThreadLocal<Progress>;

/// The work of this thread and of its parallel loops ends with Cancelled once the flag, if any, is set.
using CancellationScope = ScopedThreadLocal<const std::atomic<bool>*>;

/// Every task of a parallel loop starts with this. One that can take long should call it as it goes.
void throwIfCancelled();

/// How many threads a parallel loop would use now.
int threadCount();

/// Limits the threads of all later parallel work in the process, Embree's too.
void setThreadLimit(int count);

/// The same for as long as the result lives. Of several limits, the lowest holds.
std::shared_ptr<void> scopedThreadLimit(int count);

/// Limits parallel work to the threads that the system would start now. It asks once, and again after
/// endWorkerThreads().
void limitThreadsToStartable();

/// Ends the worker threads, which a forked child would count on and not have. No parallel work may be under
/// way, and no RayScene alive. The next loop starts them again.
void endWorkerThreads();

}  // namespace ssao
