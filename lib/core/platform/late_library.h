#pragma once

namespace ssao {

/// A shared library that most runs do without, and that takes milliseconds to link. It stays loaded.
class LateLibrary {
 public:
  /// Looks for the copy in a wheel or an archive, then as the dynamic linker does, then in the `folder` where
  /// the build found it. Throws DeviceError.
  LateLibrary(const char* name, const char* folder);

  /// Throws DeviceError.
  [[nodiscard]] void* findSymbol(const char* symbol) const;

 private:
  void* handle_;
};

/// A function that the library's header declares. `library` is evaluated once, at its first call.
#define SSAO_LATE(library, function)                                                                     \
  ([] {                                                                                                  \
    static const auto kFound = reinterpret_cast<decltype(&(function))>((library).findSymbol(#function)); \
    return kFound;                                                                                       \
  }())

}  // namespace ssao
