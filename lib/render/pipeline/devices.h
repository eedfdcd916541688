// The list of devices that can render: the EGL devices, and the cpu device.
#pragma once

#include <string>
#include <vector>

#include "render/gl/context.h"

namespace ssao {

/// The name of the device that renders without OpenGL.
inline constexpr const char* kCpuDevice = "cpu";

/// Returns the EGL devices, followed by the cpu device. If EGL is missing, the first entry is a placeholder
/// that says why.
std::vector<gl::Device> listDevices();

/// Returns whether a value of --device, which is a name or an index into listDevices(), means the cpu device.
/// It queries EGL only for an index above 0.
bool namesCpuDevice(const std::string& choice);

/// Returns the name of the cpu device as a recipe records it, with Embree's version.
std::string cpuRendererName();

}  // namespace ssao
