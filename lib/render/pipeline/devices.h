#pragma once

#include <string>
#include <vector>

#include "render/gl/context.h"

namespace ssao {

/// The device that needs no OpenGL.
inline constexpr const char* kCpuDevice = "cpu";

/// The EGL devices, of which the first may be there only to say why there is none; then the cpu device.
std::vector<gl::Device> listDevices();

/// Whether a name or an index from that list is the cpu device. Only an index above 0 makes it ask EGL.
bool namesCpuDevice(const std::string& choice);

/// As a recipe names the cpu device.
std::string cpuRendererName();

}  // namespace ssao
