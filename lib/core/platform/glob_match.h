// Matches names against shell-style patterns with *, ? and [...].
#pragma once

#include <string>

namespace ssao {

/// Returns whether the whole of `name` matches `pattern`, with both read in the process's locale.
bool matchesGlob(const std::string& pattern, const std::string& name);

/// Returns whether the whole of `name` matches `pattern`, with both read as UTF-8. A '?' then stands for one
/// character and not one byte, whatever the process's locale.
bool matchesUtf8Glob(const std::string& pattern, const std::string& name);

}  // namespace ssao
