#include "core/base/parallel.h"

#define TBB_PREVIEW_WAITING_FOR_WORKERS 1  // For tbb::finalize() before oneTBB 2021.6.
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/version.h>

#include <algorithm>
#include <mutex>

#include "core/platform/limits.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// Room that is left for the threads of jobs, and for threads that have just ended but that the kernel still
/// counts.
constexpr int kSpareThreads = 3;

struct SystemThreadLimit {
  std::mutex mutex;
  bool isKnown = false;
  std::shared_ptr<void> limit;
};

/// Returns the one shared object. It is never destroyed, because a job may outlive main().
SystemThreadLimit& systemThreadLimit() {
  static auto* const kLimit = new SystemThreadLimit;
  return *kLimit;
}

}  // namespace

void throwIfCancelled() {
  if (CancellationScope::current() != nullptr && *CancellationScope::current())
    throw Cancelled("the work was cancelled");
}

void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task) {
  if (count > 1 && ProgressScope::current())
    return parallelFor(count, task, Progress(ProgressScope::current()));
  if (count == 1) {
    task(0);
    return;
  }
  const auto cancellable = [&task, flag = CancellationScope::current()](std::size_t index) {
    const CancellationScope scope(flag);
    throwIfCancelled();
    task(index);
  };
  tbb::parallel_for(std::size_t{0}, count, cancellable, tbb::simple_partitioner());
  throwIfCancelled();  // oneTBB lets a loop inside a cancelled loop return with its work undone.
}

void parallelRanges(std::size_t count, std::size_t step,
                    const std::function<void(std::size_t, std::size_t)>& task) {
  parallelFor((count + step - 1) / step,
              [&](std::size_t range) { task(range * step, std::min(count, (range + 1) * step)); });
}

void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task, const Progress& progress) {
  const ProgressScope silenceInnerLoops({});
  const std::size_t batchSize = std::size_t{64} * tbb::this_task_arena::max_concurrency();
  for (std::size_t first = 0; first < count; first += batchSize) {
    const std::size_t end = std::min(first + batchSize, count);
    parallelFor(end - first, [&](std::size_t index) { task(first + index); });
    if (progress) progress(static_cast<double>(end) / static_cast<double>(count));
  }
}

int threadCount() {
  return static_cast<int>(tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
}

void setThreadLimit(int count) {
  static std::shared_ptr<void> limit;
  limit = scopedThreadLimit(count);
}

std::shared_ptr<void> scopedThreadLimit(int count) {
  return std::make_shared<tbb::global_control>(tbb::global_control::max_allowed_parallelism,
                                               static_cast<std::size_t>(count));
}

void limitThreadsToStartable() {
  const std::scoped_lock lock(systemThreadLimit().mutex);
  if (std::exchange(systemThreadLimit().isKnown, true)) return;
  const int workers = coreCount() - 1;
  const int available = countStartableThreads(workers + kSpareThreads) - kSpareThreads;
  systemThreadLimit().limit = available < workers ? scopedThreadLimit(1 + std::max(available, 0)) : nullptr;
}

void endWorkerThreads() {
  const std::scoped_lock lock(systemThreadLimit().mutex);
  systemThreadLimit().isKnown = false;
  // oneTBB would wait for ever for a worker that the system has refused to start. With a limit of one thread
  // there are no workers to end.
  if (systemThreadLimit().limit && threadCount() == 1) return;
  systemThreadLimit().limit = nullptr;
#if TBB_INTERFACE_VERSION >= 12060
  tbb::task_scheduler_handle scheduler{tbb::attach{}};
#else
  auto scheduler = tbb::task_scheduler_handle::get();
#endif
  tbb::finalize(scheduler, std::nothrow);
}

}  // namespace ssao
