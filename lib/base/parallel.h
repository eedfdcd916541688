#pragma once

#include <cstddef>
#include <functional>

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

/// Limits the threads of all later parallel work in the process, Embree's too.
void limitThreads(int count);

}  // namespace ssao
