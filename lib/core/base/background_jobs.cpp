#include "core/base/background_jobs.h"

#include <utility>

namespace ssao {

void BackgroundJobs::submit(std::function<void()> job) {
  constexpr std::size_t kMaxPending = 3;
  const auto isDone = [](const std::future<void>& one) {
    return one.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
  };
  while (!pending_.empty() && (pending_.size() == kMaxPending || isDone(pending_.front()))) {
    std::future<void> oldest = std::move(pending_.front());
    pending_.pop_front();
    oldest.get();
  }
  // The job is moved out, so that its image is freed when it ends and not when it is collected.
  pending_.push_back(
      std::async(std::launch::async, [job = std::move(job)]() mutable { std::exchange(job, {})(); }));
}

void BackgroundJobs::finish() {
  for (std::future<void>& job : std::exchange(pending_, {})) job.get();
}

}  // namespace ssao
