// Decides which device and which back end run the stages of a plan. The decisions are pure functions
// of the settings, the kind of device, and the device rules in the settings table.
#pragma once

#include <optional>
#include <string>

#include "core/settings/values.h"

namespace ssao {

/// What a set of settings requires of the device. It records the command-line flags that cause each
/// requirement, so that an error message can quote them.
struct DeviceRequirements {
  std::optional<std::string> openGl;     ///< The first flag that needs OpenGL, if any does.
  std::optional<std::string> cpuDevice;  ///< The first flag that needs the cpu device, if any does.
  bool cpuLighting = false;  ///< Whether any flag needs the cpu device's physically based lighting.
};

/// Returns what the settings require of the device.
DeviceRequirements findDeviceRequirements(const Settings& settings);

/// Where the stages of a plan run.
struct Route {
  bool onEgl = false;              ///< Whether OpenGL draws the G-buffer. If not, the cpu device does.
  Backend backend = Backend::Cpu;  ///< Where the occlusion and its filter run: Gl or Cpu.
  bool isPbr = false;              ///< Whether the lighting is physically based, and not Blinn-Phong.
  /// Whether 8-bit images are shaded in C++ even if OpenGL drew the G-buffer. That is several times faster
  /// than GLSL on llvmpipe.
  bool shadesBytesOnCpu = true;
  bool tracesPaths = false;

  /// Returns the route for one pass. A pass that needs triangle ids always runs on the cpu device.
  [[nodiscard]] Route forPass(Pass pass) const {
    return needsTriangleIds(pass) ? Route{.isPbr = isPbr} : *this;
  }
};

enum class DeviceKind { Cpu, SoftwareGl, Gpu };

/// Returns the route for these settings on a kind of device.
Route chooseRoute(DeviceKind device, const Settings& settings);

}  // namespace ssao
