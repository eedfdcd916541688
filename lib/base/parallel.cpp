#include "base/parallel.h"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <optional>
#include <utility>

namespace ssao {
namespace {

thread_local Progress scopedProgress;

}  // namespace

ProgressScope::ProgressScope(Progress progress)
    : outer_(std::exchange(scopedProgress, std::move(progress))) {}

ProgressScope::~ProgressScope() {
  scopedProgress = std::move(outer_);
}

void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task) {
  if (count > 1 && scopedProgress) return parallelFor(count, task, Progress(scopedProgress));
  if (count == 1) {
    task(0);
    return;
  }
  tbb::parallel_for(std::size_t{0}, count, task, tbb::simple_partitioner());
}

void parallelRanges(std::size_t count, std::size_t step,
                    const std::function<void(std::size_t, std::size_t)>& task) {
  parallelFor((count + step - 1) / step,
              [&](std::size_t range) { task(range * step, std::min(count, (range + 1) * step)); });
}

void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task, const Progress& progress) {
  const ProgressScope ofInnerLoops({});
  const std::size_t round = std::size_t{64} * tbb::this_task_arena::max_concurrency();
  for (std::size_t first = 0; first < count; first += round) {
    const std::size_t end = std::min(first + round, count);
    parallelFor(end - first, [&](std::size_t index) { task(first + index); });
    progress(static_cast<double>(end) / static_cast<double>(count));
  }
}

void limitThreads(int count) {
  static std::optional<tbb::global_control> limit;
  limit.emplace(tbb::global_control::max_allowed_parallelism, static_cast<std::size_t>(count));
}

}  // namespace ssao
