// Runs slow side jobs, such as encoding and writing images, while the caller carries on.
#pragma once

#include <deque>
#include <functional>
#include <future>

namespace ssao {

/// Runs a few jobs at a time on other threads. The caller waits when too many are pending, which bounds the
/// memory that they hold.
class BackgroundJobs {
 public:
  /// Starts `job`, after waiting for the oldest pending job if there are too many. Rethrows the exception of
  /// any earlier job that it finds has failed.
  void submit(std::function<void()> job);

  /// Waits for all pending jobs, and rethrows the exception of the first that failed.
  void finish();

 private:
  std::deque<std::future<void>> pending_;
};

}  // namespace ssao
