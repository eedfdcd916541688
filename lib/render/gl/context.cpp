#include "render/gl/context.h"

#include <epoxy/egl.h>
#include <epoxy/gl.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <climits>
#include <cstdlib>
#include <memory>

#include "core/base/text.h"
#include "core/platform/dynamic_loader.h"
#include "core/platform/limits.h"
#include "render/gl/objects.h"
#include "ssao/error.h"

namespace ssao::gl {
namespace {

/// A device that EGL lists, before it has been started.
struct EglCandidate {
  EGLenum platform;
  void* native;
  bool software;
  bool isNvidia = false;                    ///< Whether it uses NVIDIA's own driver, and not Mesa.
  std::optional<EGLAttrib> cudaIndex = {};  ///< Its index among the GPUs in CUDA_VISIBLE_DEVICES.
};

struct StartedDevice {
  EGLDisplay display = EGL_NO_DISPLAY;
  EGLContext context = EGL_NO_CONTEXT;
  Device device;
};

std::string installAdvice() {
  const auto limit = memoryLimit();
  return (limit
              ? fmt::format("The memory limit of {} MiB (ulimit -v) may be too low for the driver to load. ",
                            *limit >> 20U)
              : "") +
         "No GPU is needed: install Mesa's software driver "
         "(Debian, Ubuntu: apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri libopengl0)";
}

[[noreturn]] void throwNoUsableDevice(std::string_view cause, const std::string& advice = driverAdvice()) {
  throw DeviceError(fmt::format("no usable OpenGL device: {}. {}", cause, advice));
}

/// Throws DeviceError if libEGL or libOpenGL is missing. libepoxy would abort the process instead.
void probeLibraries() {
  if (const auto error = tryLoadingLibrary("libEGL.so.1"))
    throwNoUsableDevice(fmt::format("libEGL cannot be loaded ({})", *error), installAdvice());
  auto error = tryLoadingLibrary("libOpenGL.so.0");
  if (error) error = tryLoadingLibrary("libGL.so.1");
  if (error)
    throwNoUsableDevice(fmt::format("neither libOpenGL nor libGL can be loaded ({})", *error),
                        installAdvice());
}

bool hasExtension(const char* list, std::string_view name) {
  const auto names = split(list != nullptr ? list : "", ' ');
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// Looks up an EGL extension function. libepoxy is not used for this, because it searches the current
/// display's extensions, and aborts if the host program has a display current.
template <typename Function>
Function loadEglFunction(const char* name) {
  const auto function = reinterpret_cast<Function>(eglGetProcAddress(name));
  if (function == nullptr) throwNoUsableDevice(fmt::format("EGL has no {}", name));
  return function;
}

/// Lists the devices without starting them, with GPUs first. Throws DeviceError if there are none.
std::vector<EglCandidate> findCandidates() {
  probeLibraries();
  const char* extensions = eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS);
  std::vector<EglCandidate> candidates;
  if (hasExtension(extensions, "EGL_EXT_platform_device")) {
    std::array<EGLDeviceEXT, 64> devices{};
    EGLint count = 0;
    loadEglFunction<PFNEGLQUERYDEVICESEXTPROC>("eglQueryDevicesEXT")(devices.size(), devices.data(), &count);
    const auto queryDeviceString = loadEglFunction<PFNEGLQUERYDEVICESTRINGEXTPROC>("eglQueryDeviceStringEXT");
    for (EGLint i = 0; i < count; ++i) {
      const char* deviceExtensions = queryDeviceString(devices.at(i), EGL_EXTENSIONS);
      EglCandidate& candidate = candidates.emplace_back(
          EglCandidate{.platform = EGL_PLATFORM_DEVICE_EXT,
                       .native = devices.at(i),
                       .software = hasExtension(deviceExtensions, "EGL_MESA_device_software"),
                       .isNvidia = hasExtension(deviceExtensions, "EGL_NV_device_cuda")});
      // This query starts CUDA, so it is made only when the answer is needed.
      if (EGLAttrib index = 0; candidate.isNvidia && std::getenv("CUDA_VISIBLE_DEVICES") != nullptr &&
                               loadEglFunction<PFNEGLQUERYDEVICEATTRIBEXTPROC>("eglQueryDeviceAttribEXT")(
                                   devices.at(i), EGL_CUDA_DEVICE_NV, &index) == EGL_TRUE)
        candidate.cudaIndex = index;
    }
  }
  std::stable_partition(candidates.begin(), candidates.end(),
                        [](const EglCandidate& entry) { return !entry.software; });
  // If no software device is listed, Mesa's surfaceless platform still falls back to one.
  if ((candidates.empty() || !candidates.back().software) &&
      hasExtension(extensions, "EGL_MESA_platform_surfaceless")) {
    candidates.push_back(
        {.platform = EGL_PLATFORM_SURFACELESS_MESA, .native = EGL_DEFAULT_DISPLAY, .software = true});
  }
  if (candidates.empty()) throwNoUsableDevice("EGL has no driver that works without a display");
  return candidates;
}

/// Returns whether LIBGL_ALWAYS_SOFTWARE rules out this device. With that variable set, Mesa 25.0 crashes
/// when it starts a GPU, and other versions draw in software anyway.
bool isDisabledByEnvironment(const EglCandidate& candidate) {
  const char* variable = std::getenv("LIBGL_ALWAYS_SOFTWARE");
  const std::string value = asciiLower(variable != nullptr ? variable : "");
  return !candidate.software && !candidate.isNvidia &&
         (value == "1" || value.starts_with('t') || value.starts_with('y'));
}

/// Returns the indices that "auto" tries, in order. It applies CUDA_VISIBLE_DEVICES, with which a cluster
/// assigns a GPU to each job, because EGL itself ignores that variable.
std::vector<int> computeAutomaticOrder(const std::vector<EglCandidate>& candidates) {
  const char* variable = std::getenv("CUDA_VISIBLE_DEVICES");
  // If the variable names GPUs but none has a CUDA index, then CUDA is missing, and the variable is ignored.
  const bool followsCuda =
      variable != nullptr && (*variable == '\0' || *variable == '-' ||
                              std::ranges::any_of(candidates, [](const EglCandidate& entry) {
                                return entry.cudaIndex.has_value();
                              }));
  std::vector<int> order;
  for (int index = 0; index < std::ssize(candidates); ++index) {
    if (!followsCuda || !candidates[index].isNvidia || candidates[index].cudaIndex) order.push_back(index);
  }
  std::ranges::stable_sort(order, {},
                           [&](int index) { return candidates[index].cudaIndex.value_or(INT_MAX); });
  return order;
}

/// Returns the indices of the devices to try for `choice`. Starting a driver can crash or take seconds, so
/// GPUs are left out if `choice` names one of Mesa's software drivers.
std::vector<int> findIndicesToTry(const std::string& choice, const std::vector<EglCandidate>& candidates) {
  if (choice == "auto") return computeAutomaticOrder(candidates);
  const auto number = parseNumber(choice);
  const std::string name = asciiLower(choice);
  const bool namesSoftware = name.starts_with("llvmpipe") || name.starts_with("softpipe");
  std::vector<int> indices;
  for (int index = 0; index < std::ssize(candidates); ++index) {
    if (number ? *number == index : candidates[index].software || !namesSoftware) indices.push_back(index);
  }
  return indices;
}

EGLContext createContext(EGLDisplay display) {
  const std::array<EGLint, 5> configAttributes = {EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_SURFACE_TYPE, 0,
                                                  EGL_NONE};
  EGLConfig config = EGL_NO_CONFIG_KHR;
  EGLint configCount = 0;
  eglChooseConfig(display, configAttributes.data(), &config, 1, &configCount);
  std::vector<EGLint> attributes = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3};
  attributes.insert(attributes.end(), {EGL_CONTEXT_OPENGL_PROFILE_MASK, EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT});
  const std::size_t requiredCount = attributes.size();
  // Ask to be notified of a GPU reset, which would otherwise silently corrupt the image. If the driver cannot
  // do that, try again with only the required attributes.
  attributes.insert(attributes.end(),
                    {EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, EGL_LOSE_CONTEXT_ON_RESET, EGL_NONE});
  const EGLenum callersApi = eglQueryAPI();
  eglBindAPI(EGL_OPENGL_API);
  EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, attributes.data());
  attributes[requiredCount] = EGL_NONE;
  if (context == EGL_NO_CONTEXT)
    context = eglCreateContext(display, config, EGL_NO_CONTEXT, attributes.data());
  eglBindAPI(callersApi);
  return context;
}

/// Fills in the names and limits of `device` from the current context.
void queryCurrentDevice(Device& device) {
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

/// Initialises a device, and creates a context on it. If that fails, the result's `device.problem` says why.
/// The display is never terminated, because EGL shares it with everything else in the process.
StartedDevice startDevice(const EglCandidate& candidate, int index) {
  StartedDevice started;
  Device& device = started.device;
  device.index = index;
  if (isDisabledByEnvironment(candidate)) {
    device.problem = "LIBGL_ALWAYS_SOFTWARE is set";
    return started;
  }
  // The software driver's threads belong to the display, so they are started only once.
  static std::atomic<bool> softwareStarted = false;
  if (const int wanted = llvmpipeThreads();
      candidate.software && !softwareStarted && countStartableThreads(wanted) < wanted) {
    throwNoUsableDevice(
        fmt::format("the system does not allow the {} threads that the software driver starts", wanted),
        "Set LP_NUM_THREADS lower, or raise the limits on processes (ulimit -u) and memory (ulimit -v)");
  }
  started.display = loadEglFunction<PFNEGLGETPLATFORMDISPLAYEXTPROC>("eglGetPlatformDisplayEXT")(
      candidate.platform, candidate.native, nullptr);
  if (started.display == EGL_NO_DISPLAY || eglInitialize(started.display, nullptr, nullptr) == EGL_FALSE) {
    device.problem = fmt::format("its driver is missing or does not start (EGL error {:#x})", eglGetError());
    return started;
  }
  if (candidate.software) softwareStarted = true;
  started.context = createContext(started.display);
  if (started.context == EGL_NO_CONTEXT) {
    device.problem = "it gives no OpenGL 3.3 core context";
    return started;
  }
  try {
    const Context::Scope scope(started.display, started.context);
    queryCurrentDevice(device);
  } catch (const DeviceError& error) {
    device.problem = error.what();
  }
  return started;
}

void destroyStartedContext(const StartedDevice& started) {
  if (started.context != EGL_NO_CONTEXT) eglDestroyContext(started.display, started.context);
}

}  // namespace

std::vector<std::string> driverOverrides() {
  std::vector<std::string> overrides;
  for (const char* name :
       {"GALLIUM_DRIVER", "MESA_LOADER_DRIVER_OVERRIDE", "LIBGL_DRIVERS_PATH", "MESA_GL_VERSION_OVERRIDE",
        "MESA_GLSL_VERSION_OVERRIDE", "__EGL_VENDOR_LIBRARY_FILENAMES", "__EGL_VENDOR_LIBRARY_DIRS"}) {
    if (const char* value = std::getenv(name))
      overrides.push_back(fmt::format("{}={}", name, shellQuote(value)));
  }
  return overrides;
}

std::string driverAdvice() {
  const std::vector<std::string> overrides = driverOverrides();
  if (overrides.empty()) return installAdvice();
  return fmt::format("The environment overrides the driver with {}; unset {}", join(overrides, " and "),
                     overrides.size() == 1 ? "that" : "those");
}

int llvmpipeThreads() {
  constexpr double kMaxThreadsPerPool = 32;  // Mesa's LP_MAX_THREADS.
  const char* variable = std::getenv("LP_NUM_THREADS");
  const int cores = coreCount();
  const double threadsPerPool =
      parseNumber(variable != nullptr ? variable : "").value_or(cores > 1 ? cores : 0);
  // llvmpipe has one pool for rasterising, and one for compute shaders.
  return 2 * static_cast<int>(std::clamp(threadsPerPool, 0.0, kMaxThreadsPerPool));
}

bool isGlxCurrent() {
  for (const char* name : {"libGLX.so.0", "libGL.so.1"}) {
    if (const auto current = callIfLoaded(name, "glXGetCurrentContext")) return *current != nullptr;
  }
  return false;
}

int countDevices() {
  try {
    return static_cast<int>(findCandidates().size());
  } catch (const DeviceError&) {
    return 0;
  }
}

std::vector<int> automaticOrder(std::optional<int> after) {
  std::vector<int> order = computeAutomaticOrder(findCandidates());
  if (const auto found = std::ranges::find(order, after); found != order.end())
    order.erase(order.begin(), found + 1);
  return order;
}

bool isDriverLoaded() {
  return isAnyLibraryLoaded({"_dri.so", "/libgallium", "/libnvidia-eglcore", "/libnvidia-glcore"});
}

std::vector<Device> listDevices() {
  std::vector<Device> devices;
  for (const EglCandidate& candidate : findCandidates()) {
    const StartedDevice started = startDevice(candidate, static_cast<int>(devices.size()));
    destroyStartedContext(started);
    devices.push_back(started.device);
  }
  return devices;
}

Context::Context(const std::string& choice) {
  const std::vector<EglCandidate> candidates = findCandidates();
  const auto number = parseNumber(choice);
  const std::string name = number || choice == "auto" ? "" : asciiLower(choice);
  std::vector<std::string> problems;
  const std::vector<int> indices = findIndicesToTry(choice, candidates);
  for (const int index : indices) {
    const StartedDevice started = startDevice(candidates[index], index);
    if (started.device.problem.empty() &&
        asciiLower(started.device.renderer).find(name) != std::string::npos) {
      display_ = started.display;
      context_ = started.context;
      device_ = started.device;
      static std::atomic<std::uint64_t> contextCount = 0;
      markerSource_ = fmt::format("// ssao-render {}", ++contextCount);
      const Scope scope(*this);
      markerShader_ = glCreateShader(GL_VERTEX_SHADER);
      const char* text = markerSource_.c_str();
      glShaderSource(markerShader_, 1, &text, nullptr);
      return;
    }
    destroyStartedContext(started);
    if (!started.device.problem.empty())
      problems.push_back(fmt::format("device {}: {}", index, started.device.problem));
  }
  if (!problems.empty() && (name.empty() || problems.size() == indices.size()))
    throwNoUsableDevice(join(problems, "; "));
  throw DeviceError(fmt::format("--device '{}' matches no device; 'ssao-render devices' lists them", choice));
}

Context::~Context() {
  if (health() != Health::Gone) eglDestroyContext(display_, context_);
}

bool Context::isLost() const {
  return health() != Health::Ok;
}

Context::Health Context::health() const {
  try {
    const Scope scope(*this);
    if (wasReset()) return Health::Reset;
    std::array<char, 64> text{};
    if (glIsShader(markerShader_) == GL_TRUE)
      glGetShaderSource(markerShader_, text.size(), nullptr, text.data());
    return text.data() == markerSource_ ? Health::Ok : Health::Gone;
  } catch (const DeviceError&) {
    return Health::Gone;
  }
}

Context::Scope::Scope(void* display, void* context)
    : ownDisplay_(display),
      previousApi_(eglQueryAPI()),
      previousDisplay_(eglGetCurrentDisplay()),
      previousContext_(eglGetCurrentContext()),
      previousDrawSurface_(eglGetCurrentSurface(EGL_DRAW)),
      previousReadSurface_(eglGetCurrentSurface(EGL_READ)) {
  eglBindAPI(EGL_OPENGL_API);
  if (eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context) == EGL_FALSE) {
    const EGLint error = eglGetError();
    eglBindAPI(previousApi_);
    throw DeviceError(fmt::format("the OpenGL context cannot be made current (EGL error {:#x})", error));
  }
}

Context::Scope::~Scope() {
  if (previousContext_ == EGL_NO_CONTEXT)
    eglMakeCurrent(ownDisplay_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  eglBindAPI(previousApi_);
  if (previousContext_ != EGL_NO_CONTEXT)
    eglMakeCurrent(previousDisplay_, previousDrawSurface_, previousReadSurface_, previousContext_);
}

}  // namespace ssao::gl
