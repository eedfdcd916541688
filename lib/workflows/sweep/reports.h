// Writes the reports of a finished sweep: its tables, its HTML page and its contact sheets.

#pragma once

#include "workflows/sweep/folder.h"
#include "workflows/sweep/thumbnails.h"

namespace ssao {

/// Returns a warning if the folder's pictures were made with custom shaders that its manifest does not name,
/// as in a sweep of an older release. Otherwise returns an empty string.
std::string warnOfUnnamedShaders(const SweepGrid& grid, const std::filesystem::path& folder);

/// Writes results.csv, results.json, the contact sheets, index.html and, with scores, best.toml.
void writeSweepReports(const SweepGrid& grid, const std::vector<CellResult>& results,
                       const std::filesystem::path& folder, const Thumbnails& thumbnails);

}  // namespace ssao
