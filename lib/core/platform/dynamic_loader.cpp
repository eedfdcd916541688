#include "core/platform/dynamic_loader.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>

#include <algorithm>
#include <memory>
#include <system_error>

namespace ssao {
namespace {

/// Any address in this program or library will do to find its file. This one cannot belong to another module.
const char kAddressInOwnModule = 0;

}  // namespace

std::optional<std::string> tryLoadingLibrary(const char* name) {
  if (dlopen(name, RTLD_LAZY) != nullptr) return std::nullopt;
  return dlerror();
}

std::optional<void*> callIfLoaded(const char* library, const char* function) {
  const std::unique_ptr<void, int (*)(void*)> handle(dlopen(library, RTLD_LAZY | RTLD_NOLOAD), dlclose);
  const auto found = reinterpret_cast<void* (*)()>(handle ? dlsym(handle.get(), function) : nullptr);
  if (found == nullptr) return std::nullopt;
  return found();
}

bool isAnyLibraryLoaded(std::initializer_list<std::string_view> pathParts) {
  const auto hasPart = [](dl_phdr_info* library, std::size_t /*size*/, void* parts) {
    const std::string_view path = library->dlpi_name;
    return static_cast<int>(std::ranges::any_of(
        *static_cast<std::initializer_list<std::string_view>*>(parts),
        [&](std::string_view part) { return path.find(part) != std::string_view::npos; }));
  };
  return dl_iterate_phdr(hasPart, &pathParts) != 0;
}

namespace {

std::filesystem::path findOwnFolder() {
  Dl_info info{};
  link_map* module = nullptr;
  dladdr1(&kAddressInOwnModule, &info, reinterpret_cast<void**>(&module), RTLD_DL_LINKMAP);
  // Only a program has no name in the link map. If it was started through a loader, /proc names that loader.
  const bool asksProc = *module->l_name == '\0' && !wasStartedThroughLoader();
  std::error_code error;
  const std::filesystem::path file =
      std::filesystem::canonical(asksProc ? "/proc/self/exe" : info.dli_fname, error);
  return (error ? std::filesystem::canonical(info.dli_fname, error) : file).parent_path();
}

/// It is found at start-up, because the loader may know the file only by a path relative to the working
/// folder, which a host application can change.
const std::filesystem::path kOwnFolder = findOwnFolder();

}  // namespace

const std::filesystem::path& ownFolder() {
  return kOwnFolder;
}

bool wasStartedThroughLoader() {
  return getauxval(AT_BASE) == 0;
}

}  // namespace ssao
