// The callback through which long jobs report their progress.
#pragma once

#include <cstddef>
#include <functional>

namespace ssao {

/// Receives the fraction of a job that is done, from 0 to 1, on the thread that started the job. It may throw
/// an exception to end the job.
using Progress = std::function<void(double fraction)>;

/// Returns the callback for step number `step` of `count` equal steps. It reports to `whole` as a fraction of
/// the whole job.
inline Progress progressOfStep(const Progress& whole, std::size_t step, std::size_t count) {
  if (!whole) return {};
  return [=](double fraction) { whole((static_cast<double>(step) + fraction) / static_cast<double>(count)); };
}

}  // namespace ssao
