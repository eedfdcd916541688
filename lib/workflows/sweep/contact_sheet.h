#pragma once

#include "workflows/sweep/folder.h"
#include "workflows/sweep/thumbnails.h"

namespace ssao {

/// Writes sheet.png, then sheet-2.png and so on, with each cell's first pass. The last axis runs along a row.
void writeContactSheets(const SweepGrid& grid, const std::vector<CellResult>& results,
                        const std::filesystem::path& folder, const Thumbnails& thumbnails);

/// Whether writeContactSheets() may write or remove a file of this name.
bool isContactSheet(std::string_view name);

}  // namespace ssao
