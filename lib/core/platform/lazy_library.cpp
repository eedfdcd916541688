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
    : LazyLibrary(
          {bundledName(name), name, fmt::format("{}/{}", folder, name)},
          fmt::format("{} cannot be loaded; install it, or raise the memory limit of ulimit -v", name)) {}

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
