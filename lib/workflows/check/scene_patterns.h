// Finds the models that the `scenes` of a suite's case stand for.

#pragma once

#include <filesystem>
#include <vector>

namespace ssao {

/// Returns the models that a pattern names, as sorted paths relative to `folder`, or as absolute paths for an
/// absolute pattern.
///
/// A part of the pattern may hold *, ? and [...], which ignore letter case and skip hidden names. The part **
/// stands for any number of folders. A name that exists is taken literally, and a folder stands for all
/// models below it. A pattern without wildcards is returned even if there is no such file, so that it fails
/// as a case.
std::vector<std::filesystem::path> expandScenePattern(const std::filesystem::path& folder,
                                                      const std::filesystem::path& pattern);

}  // namespace ssao
