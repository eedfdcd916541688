// Parallel loops on oneTBB, with progress reports, cancellation and limits on the number of threads.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>

#include "core/base/progress.h"

namespace ssao {

/// Calls `task` for each index from 0 to `count` - 1, on all cores and in no particular order. An exception
/// from a task is rethrown to the caller.
void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task);

/// Calls `task(first, end)` in parallel for consecutive ranges of `step` indices. The ranges do not depend on
/// the number of cores.
void parallelRanges(std::size_t count, std::size_t step,
                    const std::function<void(std::size_t, std::size_t)>& task);

/// Calls `task` in parallel for each index from 0 to `count` - 1. It works in batches of several tasks per
/// core, and calls `progress` after each batch.
void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task, const Progress& progress);

/// Sets a thread-local value for the lifetime of the object, and then restores the previous one. There is one
/// such value for each type.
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

/// While this scope lives, each parallelFor() that the thread starts reports to the given callback. An empty
/// callback turns reporting off.
using ProgressScope = ScopedThreadLocal<Progress>;

/// While this scope lives, setting the given flag makes the thread's work and its parallel loops throw
/// Cancelled. The flag may be null.
using CancellationScope = ScopedThreadLocal<const std::atomic<bool>*>;

/// Throws Cancelled if the flag of the current CancellationScope is set. Parallel loops call it before each
/// task, and a long task should also call it as it goes.
void throwIfCancelled();

/// Returns how many threads a parallel loop would use now.
int threadCount();

/// Limits the number of threads for all later parallel work in the process, including Embree's.
void setThreadLimit(int count);

/// Limits the number of threads for parallel work until the returned handle is destroyed. If several limits
/// are active, the lowest applies.
std::shared_ptr<void> scopedThreadLimit(int count);

/// Limits parallel work to as many threads as the system would let this process start now. It probes the
/// system only on its first call, and on the first call after endWorkerThreads().
void limitThreadsToStartable();

/// Ends oneTBB's worker threads before a fork(), because the child would expect them and not have them. No
/// parallel work may be running, and no RayScene may exist. The next parallel loop starts the threads again.
void endWorkerThreads();

}  // namespace ssao
