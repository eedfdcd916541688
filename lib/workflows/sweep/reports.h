// Writes the reports of a finished sweep: its tables, its HTML page and its contact sheets.

#pragma once

#include "workflows/sweep/folder.h"
#include "workflows/sweep/thumbnails.h"

namespace ssao {

/// Writes results.csv, results.json, the contact sheets, index.html and, with scores, best.toml.
void writeSweepReports(const SweepGrid& grid, const std::vector<CellResult>& results,
                       const std::filesystem::path& folder, const Thumbnails& thumbnails);

}  // namespace ssao
