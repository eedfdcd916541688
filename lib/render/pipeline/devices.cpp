#include "render/pipeline/devices.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/settings/values.h"
#include "render/trace/ray_scene.h"
#include "ssao/error.h"

namespace ssao {

std::vector<gl::Device> listDevices() {
  std::vector<gl::Device> devices;
  try {
    devices = gl::listDevices();
  } catch (const DeviceError& error) {
    devices.emplace_back().problem = error.what();
  }
  const auto embree = RayScene::version();
  devices.push_back({.index = static_cast<int>(devices.size()),
                     .software = true,
                     .renderer = kCpuDevice,
                     .version = embree ? "Embree " + *embree : "",
                     .maxSize = kMaxImageSide,
                     .problem = embree ? "" : "this ssao-render was built without Embree"});
  return devices;
}

bool namesCpuDevice(const std::string& choice) {
  const auto index = parseNumber(choice);
  if (!index) return asciiLower(choice) == kCpuDevice;
  // The list always has at least one entry before the cpu device.
  return *index > 0 && *index == std::max(1, gl::countDevices());
}

std::string cpuRendererName() {
  return std::string(kCpuDevice) + ", Embree " + RayScene::version().value_or("");
}

}  // namespace ssao
