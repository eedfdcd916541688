// A library that tests preload into the program, to simulate two GPUs. It lists them before the real software
// device, whose driver draws for both. Whenever a device is started, its index is appended to started.txt.
// These environment variables control the simulation:
//
//   SIMULATED_VENDOR=nvidia  The GPUs have EGL_NV_device_cuda, and CUDA_VISIBLE_DEVICES gives their indices.
//   SIMULATED_FAULT          "size", "memory", "shader" or "picture".
//   SIMULATED_FAULTY         The devices with that fault, as digits. The real software device is 2.

#include <dlfcn.h>
#include <epoxy/egl.h>
#include <epoxy/gl.h>

#include <array>
#include <cstdlib>
#include <fstream>
#include <string_view>
#include <utility>

namespace {

constexpr int kGpus = 2;
std::array<char, kGpus> handles;
EGLDeviceEXT softwareDevice = nullptr;
int lastStarted = 0;
GLenum pendingError = GL_NO_ERROR;

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// Returns the driver's own function of this name. The first argument only supplies its type.
template <typename Function>
Function real(Function /*like*/, const char* name) {
  static const auto kFind = reinterpret_cast<PFNEGLGETPROCADDRESSPROC>(
      dlsym(dlopen("libEGL.so.1", RTLD_LAZY), "eglGetProcAddress"));
  return reinterpret_cast<Function>(kFind(name));
}

/// Returns the index of a simulated GPU, or kGpus for a real device.
int indexOf(const void* device) {
  int index = 0;
  while (index < kGpus && device != &handles.at(index)) ++index;
  return index;
}

bool hasFault(std::string_view fault) {
  return variable("SIMULATED_FAULT") == fault &&
         variable("SIMULATED_FAULTY").find(static_cast<char>('0' + lastStarted)) != std::string_view::npos;
}

const char* queryDeviceString(EGLDeviceEXT device, EGLint name) {
  if (indexOf(device) == kGpus) return real(queryDeviceString, "eglQueryDeviceStringEXT")(device, name);
  return variable("SIMULATED_VENDOR") == "nvidia" ? "EGL_NV_device_cuda" : "EGL_EXT_device_drm";
}

/// Lists the simulated GPUs, and then the software device. The machine's real GPUs are left out.
EGLBoolean queryDevices(EGLint maxCount, EGLDeviceEXT* devices, EGLint* count) {
  real(queryDevices, "eglQueryDevicesEXT")(maxCount, devices, count);
  for (EGLint i = 0; i < *count; ++i) {
    if (std::string_view(queryDeviceString(devices[i], EGL_EXTENSIONS)).find("software") !=
        std::string_view::npos)
      softwareDevice = devices[i];
  }
  for (int i = 0; i < kGpus; ++i) devices[i] = &handles.at(i);
  devices[kGpus] = softwareDevice;
  *count = kGpus + 1;
  return EGL_TRUE;
}

EGLBoolean queryCudaIndex(EGLDeviceEXT device, EGLint /*attribute*/, EGLAttrib* value) {
  const std::size_t position =
      variable("CUDA_VISIBLE_DEVICES").find(static_cast<char>('0' + indexOf(device)));
  if (position == std::string_view::npos || variable("CUDA_VISIBLE_DEVICES") == "-1") return EGL_FALSE;
  *value = static_cast<EGLAttrib>(position / 2);
  return EGL_TRUE;
}

EGLDisplay getDisplay(EGLenum platform, void* device, const EGLint* attributes) {
  lastStarted = indexOf(device);
  std::ofstream("started.txt", std::ios::app) << lastStarted;
  return real(getDisplay, "eglGetPlatformDisplayEXT")(platform, softwareDevice, attributes);
}

__eglMustCastToProperFunctionPointerType findFunction(const char* name) {
  using Any = __eglMustCastToProperFunctionPointerType;
  const std::string_view wanted = name;
  if (wanted == "eglQueryDevicesEXT") return reinterpret_cast<Any>(queryDevices);
  if (wanted == "eglQueryDeviceStringEXT") return reinterpret_cast<Any>(queryDeviceString);
  if (wanted == "eglQueryDeviceAttribEXT") return reinterpret_cast<Any>(queryCudaIndex);
  if (wanted == "eglGetPlatformDisplayEXT") return reinterpret_cast<Any>(getDisplay);
  return real(Any{}, name);
}

void getInteger(GLenum name, GLint* value) {
  real(getInteger, "glGetIntegerv")(name, value);
  if (name == GL_MAX_TEXTURE_SIZE && hasFault("size")) *value = 32;
}

GLenum getError() {
  return pendingError != GL_NO_ERROR ? std::exchange(pendingError, GL_NO_ERROR)
                                     : real(getError, "glGetError")();
}

void allocateTexture(GLenum target, GLint level, GLint stored, GLsizei width, GLsizei height, GLint border,
                     GLenum format, GLenum type, const void* texels) {
  if (hasFault("memory") && width > 32) {
    pendingError = GL_OUT_OF_MEMORY;
    return;
  }
  real(allocateTexture, "glTexImage2D")(target, level, stored, width, height, border, format, type, texels);
}

void getShaderState(GLuint shader, GLenum name, GLint* value) {
  real(getShaderState, "glGetShaderiv")(shader, name, value);
  if (name == GL_COMPILE_STATUS && hasFault("shader")) *value = GL_FALSE;
}

void setDepthTest(GLenum test) {
  real(setDepthTest, "glDepthFunc")(hasFault("picture") ? GL_ALWAYS : test);
}

__attribute__((constructor)) void install() {
  epoxy_eglGetProcAddress = findFunction;
  epoxy_glGetIntegerv = getInteger;
  epoxy_glGetError = getError;
  epoxy_glTexImage2D = allocateTexture;
  epoxy_glGetShaderiv = getShaderState;
  epoxy_glDepthFunc = setDepthTest;
}

}  // namespace
