// Implements `sweep --merge`, which gathers the results that the shards of a sweep left in its folder.

#pragma once

#include "workflows/sweep/folder.h"

namespace ssao {

/// Returns the result of every cell, from the images and journals in `folder`. It needs neither the scenes
/// nor OpenGL. A cell counts as missing if its image has other settings, or if it shows an older version of
/// the scene than the most recently rendered cell does.
std::vector<CellResult> collectResults(const SweepGrid& grid, const std::filesystem::path& folder);

}  // namespace ssao
