#include "core/platform/lazy_library.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include "ssao/error.h"

namespace ssao {

namespace {

/// Returns the name under which app/packaging bundles a library: "libzip.so.4" becomes "libzip-ssao.so.4".
std::string bundledName(std::string name) {
  return name.insert(std::min(name.find(".so"), name.size()), "-ssao");
}

}  // namespace

LazyLibrary::LazyLibrary(const char* name, const char* folder)
    : handle_(dlopen(bundledName(name).c_str(), RTLD_LAZY)) {
  if (handle_ == nullptr) handle_ = dlopen(name, RTLD_LAZY);
  if (handle_ == nullptr) handle_ = dlopen(fmt::format("{}/{}", folder, name).c_str(), RTLD_LAZY);
  if (handle_ == nullptr)
    throw DeviceError(fmt::format("{} cannot be loaded ({}); install it, or allow more memory (ulimit -v)",
                                  name, dlerror()));
}

LazyLibrary::LazyLibrary(const std::vector<std::string>& candidates, const std::string& advice) {
  std::string reason;
  for (const std::string& candidate : candidates) {
    handle_ = dlopen(candidate.c_str(), RTLD_LAZY);
    if (handle_ != nullptr) return;
    const std::string error = dlerror();
    if (reason.empty() &&
        error.find(candidate.substr(candidate.rfind('/') + 1) + ": cannot open") == std::string::npos)
      reason = " (" + error + ")";
  }
  throw DeviceError(advice + reason);
}

void* LazyLibrary::findSymbol(const char* symbol) const {
  void* found = dlsym(handle_, symbol);
  if (found == nullptr)
    throw DeviceError(fmt::format("a shared library has the wrong version: {}", dlerror()));
  return found;
}

}  // namespace ssao
