#include "gl/context.h"

#include <dlfcn.h>
#include <epoxy/egl.h>
#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "ssao/error.h"

namespace ssao::gl {
namespace {

struct Candidate {
  EGLenum platform;
  void* native;
  bool software;
};

struct Started {
  EGLDisplay display = EGL_NO_DISPLAY;
  EGLContext context = EGL_NO_CONTEXT;
  Device device;
};

[[noreturn]] void fail(std::string_view cause) {
  throw DeviceError(fmt::format("no usable OpenGL device: {}. {}", cause, installAdvice()));
}

/// libepoxy aborts the process when one of these is missing.
void probeLibraries() {
  if (dlopen("libEGL.so.1", RTLD_LAZY) == nullptr)
    fail(fmt::format("libEGL cannot be loaded ({})", dlerror()));
  if (dlopen("libOpenGL.so.0", RTLD_LAZY) == nullptr && dlopen("libGL.so.1", RTLD_LAZY) == nullptr) {
    fail(fmt::format("neither libOpenGL nor libGL can be loaded ({})", dlerror()));
  }
}

bool hasExtension(const char* list, std::string_view name) {
  const auto names = split(list != nullptr ? list : "", ' ');
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// libepoxy looks for these among the current display's extensions, and aborts if the caller has one current.
template <typename Function>
Function clientFunction(const char* name) {
  const auto function = reinterpret_cast<Function>(eglGetProcAddress(name));
  if (function == nullptr) fail(fmt::format("EGL has no {}", name));
  return function;
}

std::vector<Candidate> findCandidates() {
  probeLibraries();
  const char* extensions = eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS);
  std::vector<Candidate> candidates;
  if (hasExtension(extensions, "EGL_EXT_platform_device")) {
    std::array<EGLDeviceEXT, 64> devices{};
    EGLint count = 0;
    clientFunction<PFNEGLQUERYDEVICESEXTPROC>("eglQueryDevicesEXT")(devices.size(), devices.data(), &count);
    const auto describe = clientFunction<PFNEGLQUERYDEVICESTRINGEXTPROC>("eglQueryDeviceStringEXT");
    for (EGLint i = 0; i < count; ++i) {
      const bool software = hasExtension(describe(devices.at(i), EGL_EXTENSIONS), "EGL_MESA_device_software");
      candidates.push_back({EGL_PLATFORM_DEVICE_EXT, devices.at(i), software});
    }
  }
  std::stable_partition(candidates.begin(), candidates.end(),
                        [](const Candidate& one) { return !one.software; });
  // Where no software device is listed, Mesa's surfaceless platform still falls back to one.
  if ((candidates.empty() || !candidates.back().software) &&
      hasExtension(extensions, "EGL_MESA_platform_surfaceless")) {
    candidates.push_back({EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, true});
  }
  if (candidates.empty()) fail("EGL has no driver that works without a display");
  return candidates;
}

EGLContext createContext(EGLDisplay display) {
  const std::array<EGLint, 5> wanted = {EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_SURFACE_TYPE, 0, EGL_NONE};
  EGLConfig config = EGL_NO_CONFIG_KHR;
  EGLint found = 0;
  eglChooseConfig(display, wanted.data(), &config, 1, &found);
  const std::array<EGLint, 7> attributes = {EGL_CONTEXT_MAJOR_VERSION,
                                            3,
                                            EGL_CONTEXT_MINOR_VERSION,
                                            3,
                                            EGL_CONTEXT_OPENGL_PROFILE_MASK,
                                            EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT,
                                            EGL_NONE};
  const EGLenum callersApi = eglQueryAPI();
  eglBindAPI(EGL_OPENGL_API);
  EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, attributes.data());
  eglBindAPI(callersApi);
  return context;
}

void describeCurrent(Device& device) {
  device.renderer = reinterpret_cast<const char*>(glGetString(GL_RENDERER));
  device.version = reinterpret_cast<const char*>(glGetString(GL_VERSION));
  for (const char* name : {"llvmpipe", "softpipe", "SwiftShader"}) {
    device.software = device.software || device.renderer.find(name) != std::string::npos;
  }
  std::array<GLint, 4> limits{};
  glGetIntegerv(GL_MAX_VIEWPORT_DIMS, limits.data());
  glGetIntegerv(GL_MAX_TEXTURE_SIZE, &limits[2]);
  glGetIntegerv(GL_MAX_RENDERBUFFER_SIZE, &limits[3]);
  device.maxSize = *std::min_element(limits.begin(), limits.end());
}

/// The display is never terminated: EGL shares it with everything else in the process.
Started start(const Candidate& candidate, int index) {
  Started started;
  Device& device = started.device;
  device.index = index;
  started.display = clientFunction<PFNEGLGETPLATFORMDISPLAYEXTPROC>("eglGetPlatformDisplayEXT")(
      candidate.platform, candidate.native, nullptr);
  if (started.display == EGL_NO_DISPLAY || eglInitialize(started.display, nullptr, nullptr) == EGL_FALSE) {
    device.problem = fmt::format("its driver is missing or does not start (EGL error {:#x})", eglGetError());
    return started;
  }
  started.context = createContext(started.display);
  if (started.context == EGL_NO_CONTEXT) {
    device.problem = "it gives no OpenGL 3.3 core context";
    return started;
  }
  try {
    const Context::Scope scope(started.display, started.context);
    describeCurrent(device);
  } catch (const DeviceError& error) {
    device.problem = error.what();
  }
  return started;
}

void discard(const Started& started) {
  if (started.context != EGL_NO_CONTEXT) eglDestroyContext(started.display, started.context);
}

}  // namespace

std::string installAdvice() {
  rlimit addresses{};
  getrlimit(RLIMIT_AS, &addresses);
  const std::string limit =
      addresses.rlim_cur == RLIM_INFINITY
          ? ""
          : fmt::format("The memory limit of {} MiB (ulimit -v) may be too low for the driver to load. ",
                        addresses.rlim_cur >> 20U);
  return limit +
         "No GPU is needed: install Mesa's software driver "
         "(Debian, Ubuntu: apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri libopengl0)";
}

std::vector<Device> listDevices() {
  std::vector<Device> devices;
  for (const Candidate& candidate : findCandidates()) {
    const Started started = start(candidate, static_cast<int>(devices.size()));
    discard(started);
    devices.push_back(started.device);
  }
  return devices;
}

Context::Context(const std::string& choice) {
  const std::vector<Candidate> candidates = findCandidates();
  const auto number = parseNumber(choice);
  const std::string name = number || choice == "auto" ? "" : asciiLower(choice);
  std::vector<std::string> problems;
  for (int index = 0; index < std::ssize(candidates); ++index) {
    if (number && *number != index) continue;
    const Started started = start(candidates[index], index);
    if (started.device.problem.empty() &&
        asciiLower(started.device.renderer).find(name) != std::string::npos) {
      display_ = started.display;
      context_ = started.context;
      device_ = started.device;
      return;
    }
    discard(started);
    if (!started.device.problem.empty())
      problems.push_back(fmt::format("device {}: {}", index, started.device.problem));
  }
  if (!problems.empty() && (name.empty() || problems.size() == candidates.size())) fail(join(problems, "; "));
  throw DeviceError(fmt::format("--device '{}' matches no device; 'ssao-render devices' lists them", choice));
}

Context::~Context() {
  eglDestroyContext(display_, context_);
}

Context::Scope::Scope(void* display, void* context)
    : ownDisplay_(display),
      api_(eglQueryAPI()),
      display_(eglGetCurrentDisplay()),
      context_(eglGetCurrentContext()),
      draw_(eglGetCurrentSurface(EGL_DRAW)),
      read_(eglGetCurrentSurface(EGL_READ)) {
  eglBindAPI(EGL_OPENGL_API);
  if (eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context) == EGL_FALSE) {
    const EGLint error = eglGetError();
    eglBindAPI(api_);
    throw DeviceError(fmt::format("the OpenGL context cannot be made current (EGL error {:#x})", error));
  }
}

Context::Scope::~Scope() {
  if (context_ == EGL_NO_CONTEXT) eglMakeCurrent(ownDisplay_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  eglBindAPI(api_);
  if (context_ != EGL_NO_CONTEXT) eglMakeCurrent(display_, draw_, read_, context_);
}

}  // namespace ssao::gl
