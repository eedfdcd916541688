#pragma once

#include "workflows/sweep/folder.h"

namespace ssao {

/// What the shards left in a folder. It needs neither the scenes nor OpenGL. An image counts as missing if it
/// has other settings, or shows an older version of its scene than the one that was rendered last.
std::vector<CellResult> collectResults(const SweepGrid& grid, const std::filesystem::path& folder);

}  // namespace ssao
