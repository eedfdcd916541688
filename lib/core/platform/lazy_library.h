// Loads a shared library when it is first needed, instead of when the program starts.
#pragma once

#include <string>
#include <vector>

namespace ssao {

/// A shared library that most runs do not need, and that would add milliseconds to every start if it were
/// linked. Once loaded, it stays loaded.
class LazyLibrary {
 public:
  /// Loads the library. It tries the copy that a wheel or an archive bundles, then the usual search of the
  /// dynamic linker, and then `folder`, where the build found it. Throws DeviceError if all three fail.
  LazyLibrary(const char* name, const char* folder);

  /// Loads the first of `candidates` that can be loaded. Each is a path, or a name for the dynamic linker to
  /// search for. If none can, it throws DeviceError with `advice`, and the reason why any file that exists
  /// failed.
  LazyLibrary(const std::vector<std::string>& candidates, const std::string& advice);

  /// Returns the address of a symbol. Throws DeviceError if the library lacks it.
  [[nodiscard]] void* findSymbol(const char* symbol) const;

 private:
  void* handle_ = nullptr;
};

/// Evaluates to a pointer to `function` in a LazyLibrary, with the type that the library's header declares.
/// `library` is evaluated only the first time.
#define SSAO_LAZY_SYMBOL(library, function)                                                              \
  ([] {                                                                                                  \
    static const auto kFound = reinterpret_cast<decltype(&(function))>((library).findSymbol(#function)); \
    return kFound;                                                                                       \
  }())

}  // namespace ssao
