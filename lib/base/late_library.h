#pragma once

namespace ssao {

/// A shared library that most runs do without, and that would cost each of them milliseconds to link. It is
/// never unloaded.
class LateLibrary {
 public:
  /// Looks for `name` as the dynamic linker does, and then in the `folder` where the build found it. Throws
  /// DeviceError.
  LateLibrary(const char* name, const char* folder);

  /// Throws DeviceError.
  [[nodiscard]] void* find(const char* symbol) const;

 private:
  void* handle_;
};

/// A function that the library's header declares. `library` is evaluated once, at its first call.
#define SSAO_LATE(library, function)                                                               \
  ([] {                                                                                            \
    static const auto kFound = reinterpret_cast<decltype(&(function))>((library).find(#function)); \
    return kFound;                                                                                 \
  }())

}  // namespace ssao
