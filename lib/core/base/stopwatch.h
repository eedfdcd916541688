// A timer for wall-clock time.
#pragma once

#include <chrono>

namespace ssao {

/// Measures the time since it was constructed.
class Stopwatch {
 public:
  [[nodiscard]] double milliseconds() const {
    return std::chrono::duration<double, std::milli>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace ssao
