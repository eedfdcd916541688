// Finds EGL devices, and creates a windowless OpenGL context on one of them.

#pragma once

#include <optional>
#include <string>
#include <vector>

namespace ssao::gl {

/// An EGL device, as `ssao-render devices` lists it.
struct Device {
  int index = 0;
  bool software = false;
  std::string renderer;
  std::string version;
  int maxSize = 0;      ///< The largest width or height of a render target.
  std::string problem;  ///< Why the device cannot be used, or empty if it can.
};

/// Starts each EGL device in turn, and describes it. GPUs come first. Throws DeviceError if EGL is missing.
std::vector<Device> listDevices();

/// Returns the number of EGL devices without starting any of them, or 0 if EGL is missing.
int countDevices();

/// Returns the indices of the devices that "auto" tries, in order. With `after`, it returns only those that
/// come after that device. Throws DeviceError if EGL is missing.
std::vector<int> automaticOrder(std::optional<int> after = {});

/// Returns whether anything in this process has loaded an OpenGL driver. A forked child would lack the
/// driver's threads.
bool isDriverLoaded();

/// Returns the environment variables that replace or restrict the driver, each as NAME=VALUE.
std::vector<std::string> driverOverrides();

/// Returns advice for a user who has no usable device: which variables to unset, or what to install.
std::string driverAdvice();

/// Returns how many threads llvmpipe would start. llvmpipe hangs if the system refuses one of them.
int llvmpipeThreads();

/// Returns whether this thread has a current GLX context, which prevents making an EGL context current.
bool isGlxCurrent();

/// A surfaceless OpenGL 3.3 core context. It is current only while a Context::Scope lives.
class Context {
 public:
  /// Creates a context on the first device that matches `choice` and can be started. `choice` is "auto", an
  /// index from listDevices(), or a part of a renderer's name. Throws DeviceError if there is none.
  explicit Context(const std::string& choice = "auto");
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context();

  [[nodiscard]] const Device& device() const { return device_; }

  /// Returns whether the context is permanently lost, after a GPU reset or the host program's eglTerminate().
  [[nodiscard]] bool isLost() const;

  /// Makes a context current on this thread for its lifetime, and then restores the previous context.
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
  /// A context that was Reset must still be destroyed. One that is Gone must not be, because its handle may
  /// now belong to another context.
  enum class Health { Ok, Reset, Gone };
  [[nodiscard]] Health health() const;

  void* display_ = nullptr;
  void* context_ = nullptr;
  Device device_;
  /// A shader with unique source, which identifies this context. The handle alone cannot, because another
  /// context may reuse it after eglTerminate().
  unsigned markerShader_ = 0;
  std::string markerSource_;
};

}  // namespace ssao::gl
