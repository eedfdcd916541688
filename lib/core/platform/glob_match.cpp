#include "core/platform/glob_match.h"

#include <fnmatch.h>

#include <clocale>

namespace ssao {

bool matchesGlob(const std::string& pattern, const std::string& name) {
  return fnmatch(pattern.c_str(), name.c_str(), 0) == 0;
}

bool matchesUtf8Glob(const std::string& pattern, const std::string& name) {
  // If the system lacks this locale, the pointer is null and uselocale() changes nothing.
  static auto* const kUtf8Locale = newlocale(LC_ALL_MASK, "C.UTF-8", nullptr);
  auto* const previous = uselocale(kUtf8Locale);
  const bool isMatch = matchesGlob(pattern, name);
  uselocale(previous);
  return isMatch;
}

}  // namespace ssao
