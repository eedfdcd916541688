// Measures how long an OpenGL device spends on draw calls, with timestamp queries.

#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "render/gl/objects.h"

namespace ssao::gl {

/// Sums the device's time over any number of groups of draw calls. Its context must be current.
class DeviceTimer {
 public:
  /// Runs `draw` between two timestamps. It does not wait for the device.
  void measure(const std::function<void()>& draw);

  /// Forgets everything that was measured.
  void reset() { timestamps_.clear(); }

  /// Waits for the device, returns the sum of the measured times, and resets the timer. Returns nothing if
  /// nothing was measured, or if the driver has no working clock.
  std::optional<double> takeMilliseconds();

 private:
  std::vector<Object<ObjectKind::Query>> timestamps_;  ///< The start and the end of each group.
};

}  // namespace ssao::gl
