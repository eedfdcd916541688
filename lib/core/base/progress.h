#pragma once

#include <cstddef>
#include <functional>

namespace ssao {

/// Hears how much of a job is done, from 0 to 1, on the thread that started it. It may throw, to end the job.
using Progress = std::function<void(double fraction)>;

/// For one of `count` equal steps of a job.
inline Progress progressOfStep(const Progress& whole, std::size_t step, std::size_t count) {
  if (!whole) return {};
  return [=](double fraction) { whole((static_cast<double>(step) + fraction) / static_cast<double>(count)); };
}

}  // namespace ssao
