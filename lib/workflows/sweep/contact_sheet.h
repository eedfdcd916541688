// Draws the contact sheets of a sweep: labelled grids with a thumbnail of each cell.

#pragma once

#include "workflows/sweep/folder.h"
#include "workflows/sweep/thumbnails.h"

namespace ssao {

/// Writes sheet.png, and sheet-2.png and so on if the cells need more pages. Each thumbnail shows the first
/// pass of a cell. The last axis that has several values runs along the rows.
void writeContactSheets(const SweepGrid& grid, const std::vector<CellResult>& results,
                        const std::filesystem::path& folder, const Thumbnails& thumbnails);

/// Returns whether writeContactSheets() may write or remove a file of this name.
bool isContactSheet(std::string_view name);

}  // namespace ssao
