// The files of a suite's goldens: marking them, finding and removing the unused ones, and exchanging failing
// pictures through a folder for --actual and --accept.

#pragma once

#include <functional>

#include "workflows/check/result.h"
#include "workflows/check/suite.h"

namespace ssao {

/// Is called before a file is written or removed, and throws if that file must stay as it is.
using WriteCheck = std::function<void(const std::filesystem::path&)>;

/// Returns the recipe of a picture for `check`. It has the scene's facts added, and says which suite the
/// picture belongs to and under which name, so that --prune can tell it from any other file.
std::string makeGoldenRecipe(const std::string& recipe, const Json& facts, const Suite& suite,
                             const std::filesystem::path& goldenName);

/// Returns the files that look like goldens of this suite, but that no case uses.
std::vector<std::filesystem::path> findUnusedGoldens(const Suite& suite);

/// Removes those of the `unused` files that `check` certainly wrote for this suite, and any subfolders that
/// this empties. Returns the files that it removed.
std::vector<std::filesystem::path> pruneGoldens(const Suite& suite,
                                                const std::vector<std::filesystem::path>& unused,
                                                const WriteCheck& checkRemovable);

/// Returns why a golden must not be replaced by a picture with these changes, or nothing if it may be.
std::optional<std::string> reasonToKeepGolden(const SceneChanges& changes);

/// Returns the name of the heat map that --actual writes beside a picture.
std::filesystem::path heatMapBeside(const std::filesystem::path& picture);

/// Removes the picture and the heat map that an earlier run left as `picture`, so that --accept cannot take
/// an outdated one. A picture with no heat map beside it stays, since it could be a copy of a golden.
void removeStaleActual(const std::filesystem::path& picture);

/// Makes each picture in `folder` that is named like a golden of `cases` that golden, without rendering. It
/// reads them all before it writes any. Throws FileError if one cannot be read, or if there is none.
std::vector<CheckResult> acceptPictures(const Suite& suite, const std::vector<SuiteCase>& cases,
                                        const std::filesystem::path& folder, const WriteCheck& checkWritable,
                                        const std::function<void(const std::string&)>& warn);

}  // namespace ssao
