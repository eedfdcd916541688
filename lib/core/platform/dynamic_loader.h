// Asks the dynamic loader which shared libraries are available, and where this code was loaded from.
#pragma once

#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

namespace ssao {

/// Loads a shared library, which then stays loaded. Returns the loader's error message if that fails.
std::optional<std::string> tryLoadingLibrary(const char* name);

/// Calls a function of type `void* ()` in a shared library, and returns its result. Returns nothing if the
/// library is not loaded already, or has no such function.
std::optional<void*> callIfLoaded(const char* library, const char* function);

/// Returns whether the path of any loaded shared library contains one of `pathParts`.
bool isAnyLibraryLoaded(std::initializer_list<std::string_view> pathParts);

/// Returns the folder of the program or shared library that holds this code.
const std::filesystem::path& ownFolder();

/// Returns whether this process was started as `ld.so PROGRAM`, which is how the archive's launcher may start
/// it.
bool wasStartedThroughLoader();

}  // namespace ssao
