#include "render/gl/device_timer.h"

#include <epoxy/gl.h>

#include <string_view>
#include <utility>

namespace ssao::gl {

void DeviceTimer::measure(const std::function<void()>& draw) {
  // In softpipe, a timestamp switches off the next occlusion query. It draws synchronously anyway, so the
  // caller's own clock is right for it.
  const auto* renderer = reinterpret_cast<const char*>(glGetString(GL_RENDERER));
  if (renderer != nullptr && std::string_view(renderer) == "softpipe") {
    draw();
    return;
  }
  auto start = Object<ObjectKind::Query>::generate();
  auto end = Object<ObjectKind::Query>::generate();
  glQueryCounter(start.get(), GL_TIMESTAMP);
  // A tile-based driver such as llvmpipe repeats a batch's commands for each tile. So the first timestamp
  // needs a batch of its own, or it would be that of the last tile. GL_TIME_ELAPSED has the same problem.
  glFlush();
  draw();
  glQueryCounter(end.get(), GL_TIMESTAMP);
  timestamps_.push_back(std::move(start));
  timestamps_.push_back(std::move(end));
}

std::optional<double> DeviceTimer::takeMilliseconds() {
  const auto timestamps = std::exchange(timestamps_, {});
  GLuint64 nanoseconds = 0;
  for (std::size_t i = 0; i < timestamps.size(); i += 2) {
    GLuint64 start = 0;
    GLuint64 end = 0;
    glGetQueryObjectui64v(timestamps[i].get(), GL_QUERY_RESULT, &start);
    glGetQueryObjectui64v(timestamps[i + 1].get(), GL_QUERY_RESULT, &end);
    if (start == 0 || end < start) return std::nullopt;
    nanoseconds += end - start;
  }
  return nanoseconds > 0 ? std::optional(static_cast<double>(nanoseconds) / 1e6) : std::nullopt;
}

}  // namespace ssao::gl
