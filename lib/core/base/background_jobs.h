#pragma once

#include <deque>
#include <functional>
#include <future>

namespace ssao {

/// Runs a few jobs at a time beside the caller, which waits when too many are pending; so memory stays flat.
class BackgroundJobs {
 public:
  /// Throws what an earlier job threw.
  void submit(std::function<void()> job);
  void finish();

 private:
  std::deque<std::future<void>> pending_;
};

}  // namespace ssao
