#include "render/path/open_image_denoise.h"

#include <fmt/format.h>

#include <cstdlib>
#include <memory>
#include <new>

#include "core/base/parallel.h"
#include "core/platform/dynamic_loader.h"
#include "core/platform/lazy_library.h"
#include "ssao/error.h"

namespace ssao::path {

// The part of the C interface of OIDN 2 that is used here. It is declared here so that a build does not need
// the library, which Debian lacks.
namespace oidn {

constexpr int kCpuDevice = 1;
constexpr int kFloat3 = 3;
constexpr int kOutOfMemory = 4;

void* oidnNewDevice(int type);
void oidnSetDeviceBool(void* device, const char* name, bool value);
void oidnSetDeviceInt(void* device, const char* name, int value);
void oidnCommitDevice(void* device);
int oidnGetDeviceError(void* device, const char** message);
void oidnReleaseDevice(void* device);
void* oidnNewFilter(void* device, const char* type);
void oidnSetSharedFilterImage(void* filter, const char* name, void* pixels, int format, std::size_t width,
                              std::size_t height, std::size_t byteOffset, std::size_t pixelBytes,
                              std::size_t rowBytes);
void oidnSetFilterBool(void* filter, const char* name, bool value);
void oidnSetFilterInt(void* filter, const char* name, int value);
void oidnSetFilterProgressMonitorFunction(void* filter, bool (*goesOn)(void* context, double done),
                                          void* context);
void oidnCommitFilter(void* filter);
void oidnExecuteFilter(void* filter);
void oidnReleaseFilter(void* filter);

}  // namespace oidn

namespace {

LazyLibrary loadOidn() {
  constexpr const char* kName = "libOpenImageDenoise.so.2";
  constexpr const char* kBundledName = "libOpenImageDenoise-ssao.so.2";
  if (const char* given = std::getenv("SSAO_OIDN"); given != nullptr && *given != '\0') {
    const std::filesystem::path folder = given;
    return {{folder / kBundledName, folder / kName, folder / "lib" / kName},
            fmt::format("--denoiser oidn cannot load {} from '{}', the folder that SSAO_OIDN names", kName,
                        given)};
  }
  // These are the places of a wheel or an archive, of a build folder for the program and for the library, and
  // of the system.
  return {{std::string("$ORIGIN/denoise/") + kBundledName, ownFolder() / "denoise/lib" / kName,
           ownFolder() / "../denoise/lib" / kName, kName},
          "--denoiser oidn needs Open Image Denoise 2, which cannot be loaded; install the wheel "
          "ssao_render_denoise, "
          "unpack the archive ssao-render-denoise over this one, run './dev denoiser' in a clone, or set "
          "SSAO_OIDN to "
          "the library's folder"};
}

const LazyLibrary& oidnLibrary() {
  static const LazyLibrary kLibrary = loadOidn();
  return kLibrary;
}

using OidnHandle = std::unique_ptr<void, void (*)(void*)>;

void throwOidnError(void* device) {
  using namespace oidn;
  const char* message = nullptr;
  const int error = SSAO_LAZY_SYMBOL(oidnLibrary(), oidnGetDeviceError)(device, &message);
  if (error == 0) return;
  throwIfCancelled();
  if (error == kOutOfMemory) throw std::bad_alloc();
  throw DeviceError(
      fmt::format("Open Image Denoise failed: {}", message != nullptr ? message : "it gave no reason"));
}

OidnHandle makeOidnDevice() {
  using namespace oidn;
  OidnHandle device(SSAO_LAZY_SYMBOL(oidnLibrary(), oidnNewDevice)(kCpuDevice),
                    SSAO_LAZY_SYMBOL(oidnLibrary(), oidnReleaseDevice));
  throwOidnError(device.get());
  SSAO_LAZY_SYMBOL(oidnLibrary(), oidnSetDeviceInt)(device.get(), "numThreads", threadCount());
  // The library would otherwise pin the threads to cores, which the rest of the process shares with it.
  SSAO_LAZY_SYMBOL(oidnLibrary(), oidnSetDeviceBool)(device.get(), "setAffinity", false);
  SSAO_LAZY_SYMBOL(oidnLibrary(), oidnCommitDevice)(device.get());
  throwOidnError(device.get());
  return device;
}

}  // namespace

void requireOpenImageDenoise() {
  oidnLibrary();
}

void runOpenImageDenoise(const OidnImages& images) {
  using namespace oidn;
  const bool isLightmap = images.albedo == nullptr;
  const OidnHandle device = makeOidnDevice();
  const OidnHandle filter(
      SSAO_LAZY_SYMBOL(oidnLibrary(), oidnNewFilter)(device.get(), isLightmap ? "RTLightmap" : "RT"),
      SSAO_LAZY_SYMBOL(oidnLibrary(), oidnReleaseFilter));
  throwOidnError(device.get());
  constexpr std::size_t kPixelBytes = 3 * sizeof(float);
  for (const auto& [name, pixels] : {std::pair("color", images.colour),
                                     {"albedo", images.albedo},
                                     {"normal", images.normal},
                                     {"output", images.colour}}) {
    if (pixels == nullptr) continue;
    SSAO_LAZY_SYMBOL(oidnLibrary(), oidnSetSharedFilterImage)
    (filter.get(), name, pixels, kFloat3, images.size.x, images.size.y, 0, kPixelBytes,
     kPixelBytes * images.rowStride);
  }
  const auto setBool = SSAO_LAZY_SYMBOL(oidnLibrary(), oidnSetFilterBool);
  const auto setInt = SSAO_LAZY_SYMBOL(oidnLibrary(), oidnSetFilterInt);
  if (!isLightmap) {
    setBool(filter.get(), "hdr", true);
    setBool(filter.get(), "cleanAux", true);
  }
  // A large picture is then filtered in tiles, which at 1080p halves the memory and takes a quarter longer.
  setInt(filter.get(), "maxMemoryMB", 1000);
  // The library calls this from any of its threads, so it gets the cancellation flag of this one.
  const std::atomic<bool>* flag = CancellationScope::current();
  const auto goesOn = [](void* context, double /*done*/) {
    const std::atomic<bool>* isCancelled = *static_cast<const std::atomic<bool>**>(context);
    return isCancelled == nullptr || !*isCancelled;
  };
  SSAO_LAZY_SYMBOL(oidnLibrary(), oidnSetFilterProgressMonitorFunction)
  (filter.get(), goesOn, static_cast<void*>(&flag));
  SSAO_LAZY_SYMBOL(oidnLibrary(), oidnCommitFilter)(filter.get());
  throwOidnError(device.get());
  SSAO_LAZY_SYMBOL(oidnLibrary(), oidnExecuteFilter)(filter.get());
  throwOidnError(device.get());
}

}  // namespace ssao::path
