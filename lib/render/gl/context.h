#pragma once

#include <optional>
#include <string>
#include <vector>

namespace ssao::gl {

struct Device {
  int index = 0;
  bool software = false;
  std::string renderer;
  std::string version;
  int maxSize = 0;      ///< Of a render target's side.
  std::string problem;  ///< Why it cannot be used; empty if it can.
};

/// Starts each EGL device in turn, hardware first. Throws DeviceError if EGL itself is missing.
std::vector<Device> listDevices();

/// How many that would list, without starting any; 0 if EGL is missing.
int countDevices();

/// The indices of the devices that "auto" tries, in turn; with `after`, only those that follow that one.
/// Throws DeviceError if EGL itself is missing.
std::vector<int> automaticOrder(std::optional<int> after = {});

/// Whether anything in this process has loaded an OpenGL driver, whose threads a forked child would lack.
bool isDriverLoaded();

/// The variables in the environment that replace or restrict the driver, each as NAME=VALUE.
std::vector<std::string> driverOverrides();

/// What to unset or install when there is no usable device.
std::string driverAdvice();

/// How many threads llvmpipe would start. It waits for ever for one that the system refuses.
int llvmpipeThreads();

/// Whether the thread has a GLX context current, beside which no EGL context can be.
bool isGlxCurrent();

/// A surfaceless OpenGL 3.3 core context. It is current only while a Context::Scope lives.
class Context {
 public:
  /// `choice` is "auto", an index from listDevices(), or a part of a renderer's name. Throws DeviceError.
  explicit Context(const std::string& choice = "auto");
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context();

  [[nodiscard]] const Device& device() const { return device_; }

  /// Whether it is gone for good, after a reset of the GPU or the host program's eglTerminate().
  [[nodiscard]] bool isLost() const;

  /// Makes a context current on this thread, and afterwards puts back whatever was.
  class Scope {
   public:
    explicit Scope(const Context& context) : Scope(context.display_, context.context_) {}
    Scope(void* display, void* context);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    void* ownDisplay_;
    unsigned previousApi_;
    void* previousDisplay_;
    void* previousContext_;
    void* previousDrawSurface_;
    void* previousReadSurface_;
  };

 private:
  enum class Health { Ok, Reset, Gone };
  [[nodiscard]] Health health() const;

  void* display_ = nullptr;
  void* context_ = nullptr;
  Device device_;
  /// A shader that only this context has. After eglTerminate(), another context can reuse the handle.
  unsigned markerShader_ = 0;
  std::string markerSource_;
};

}  // namespace ssao::gl
