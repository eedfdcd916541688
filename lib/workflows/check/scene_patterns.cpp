#include "workflows/check/scene_patterns.h"

#include <set>
#include <span>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "core/platform/glob_match.h"
#include "core/platform/read_file.h"
#include "formats/format.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

bool hasWildcard(const fs::path& pattern) {
  return pattern.native().find_first_of("*?[") != std::string::npos;
}

bool hasModelExtension(const fs::path& file) {
  return std::ranges::any_of(allFormats(), [&](const Format& format) {
    return std::ranges::count(format.extensions, extensionOf(file)) > 0;
  });
}

/// Adds the models that the remaining `parts` of a pattern match below `folder / prefix`.
void matchPatternParts(const fs::path& folder, const fs::path& prefix, std::span<const fs::path> parts,
                       std::set<fs::path>& found) {
  const fs::path here = folder / prefix;
  std::error_code ignored;
  if (parts.empty()) {
    if (!fs::is_directory(here, ignored) && hasModelExtension(here)) found.insert(prefix);
    return;
  }
  const fs::path& part = parts[0];
  if (part == "**") {
    matchPatternParts(folder, prefix, parts.subspan(1), found);
  } else if (fs::exists(here / part, ignored)) {
    matchPatternParts(folder, prefix / part, parts.subspan(1), found);
    return;
  }
  if (!hasWildcard(part) || !fs::is_directory(here, ignored)) return;
  for (const fs::directory_entry& entry : fs::directory_iterator(here)) {
    const fs::path name = entry.path().filename();
    if (name.native().starts_with('.') && !part.native().starts_with('.')) continue;
    if (part == "**") {
      // A symbolic link to a folder is not followed, because it could lead in a circle.
      if (!entry.is_symlink(ignored) || !entry.is_directory(ignored))
        matchPatternParts(folder, prefix / name, parts, found);
    } else if (matchesUtf8Glob(asciiLower(part.native()), asciiLower(toUtf8(name.native())))) {
      matchPatternParts(folder, prefix / name, parts.subspan(1), found);
    }
  }
}

}  // namespace

std::vector<fs::path> expandScenePattern(const fs::path& folder, const fs::path& pattern) {
  const fs::path start = folder.empty() ? "." : folder;
  std::error_code ignored;
  const bool isFolder = fs::is_directory(start / pattern, ignored);
  if (!isFolder && (fs::exists(start / pattern, ignored) || !hasWildcard(pattern)))
    return {pattern.lexically_normal()};
  std::vector<fs::path> parts(pattern.begin(), pattern.end());
  std::erase_if(parts, [](const fs::path& part) { return part.empty() || part == "."; });
  if (isFolder) parts.emplace_back("**");
  std::set<fs::path> found;
  matchPatternParts(start, {}, parts, found);
  return {found.begin(), found.end()};
}

}  // namespace ssao
