#include "workflows/sweep/contact_sheet.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/parallel.h"
#include "core/image/draw_text.h"
#include "core/image/pixels.h"

namespace ssao {
namespace {

constexpr std::size_t kMaxSheetColumns = 8;
constexpr std::size_t kMaxSheetRows = 10;
constexpr int kSheetGap = 12;  ///< The space around thumbnails, in pixels.
constexpr std::uint8_t kSheetBackground = 24;
constexpr std::uint8_t kSheetTextGrey = 235;
constexpr std::uint8_t kSheetFaintTextGrey = 150;

/// One row of a sheet: cells that differ only along the column axis, and the lines of their common label.
struct SheetRow {
  std::vector<std::string> label;
  std::vector<std::size_t> cells;
};

/// Arranges the cells of a sweep in rows. The last dimension that has several values gives the columns, and
/// wraps onto further rows if it has more than kMaxSheetColumns values.
class SheetLayout {
 public:
  explicit SheetLayout(const SweepGrid& grid) : grid_(grid) {
    for (std::size_t dimension = 0; dimension < grid.extents().size(); ++dimension) {
      if (grid.extents()[dimension] > 1) columnDimension_ = dimension;
    }
  }

  [[nodiscard]] std::size_t rowCount() const {
    return grid_.size() / grid_.extents()[columnDimension_] * rowsPerRun();
  }

  [[nodiscard]] SheetRow row(std::size_t number) const {
    const std::size_t firstColumn = number % rowsPerRun() * columns();
    number /= rowsPerRun();
    SheetRow row;
    std::size_t first = 0;
    for (std::size_t dimension = grid_.extents().size(); dimension-- > 0;) {
      if (dimension == columnDimension_) continue;
      const std::size_t value = number % grid_.extents()[dimension];
      number /= grid_.extents()[dimension];
      first += value * grid_.strides()[dimension];
      row.label.insert(row.label.begin(), label(dimension, value));
    }
    for (std::size_t column = firstColumn;
         column < std::min(firstColumn + columns(), grid_.extents()[columnDimension_]); ++column) {
      row.cells.push_back(first + column * grid_.strides()[columnDimension_]);
    }
    return row;
  }

  [[nodiscard]] std::string columnLabel(std::size_t cell) const {
    return label(columnDimension_, grid_.coordinatesOf(cell)[columnDimension_]);
  }
  [[nodiscard]] std::size_t columns() const {
    return (grid_.extents()[columnDimension_] + rowsPerRun() - 1) / rowsPerRun();
  }

 private:
  /// Returns how many rows it takes to show all the values of the column dimension once.
  [[nodiscard]] std::size_t rowsPerRun() const {
    return (grid_.extents()[columnDimension_] + kMaxSheetColumns - 1) / kMaxSheetColumns;
  }

  [[nodiscard]] std::string label(std::size_t dimension, std::size_t value) const {
    if (dimension == 0) return grid_.spec().scenes[value].name;
    const SweepAxis& axis = grid_.spec().axes[dimension - 1];
    return axis.name + " " + axis.values[value];
  }

  const SweepGrid& grid_;
  std::size_t columnDimension_ = 0;
};

void pasteThumbnail(const Image& tile, Image& sheet, int left, int top) {
  const auto& bytes = std::get<Image::Bytes>(tile.samples);
  const std::size_t rowBytes = std::size_t{3} * tile.width;
  for (int y = 0; y < tile.height; ++y)
    std::copy_n(&bytes[y * rowBytes], rowBytes, bytesAt(sheet, left, top + y));
}

Image drawContactSheet(const SheetLayout& layout, const std::vector<SheetRow>& rows,
                       const std::vector<CellResult>& results,
                       const std::function<std::optional<Image>(std::size_t)>& getThumbnail) {
  const std::size_t columns = layout.columns();
  std::vector<std::optional<Image>> tiles(rows.size() * columns);
  parallelFor(tiles.size(), [&](std::size_t i) {
    const auto& cells = rows[i / columns].cells;
    if (i % columns < cells.size()) tiles[i] = getThumbnail(cells[i % columns]);
  });

  int labelWidth = 0;
  int tileHeight = kLineHeight * std::max(2, static_cast<int>(rows[0].label.size()));
  for (const SheetRow& row : rows) {
    for (const std::string& line : row.label)
      labelWidth = std::max(labelWidth, std::min(textWidth(line), 2 * kThumbnailSide));
  }
  for (const auto& tile : tiles) tileHeight = std::max(tileHeight, tile ? tile->height : 0);
  const bool scored = std::any_of(results.begin(), results.end(),
                                  [](const CellResult& cellResult) { return cellResult.score.has_value(); });
  const int rowHeight = kLineHeight + tileHeight + (scored ? kLineHeight + 4 : 0) + kSheetGap;
  const int margin = kSheetGap + (labelWidth > 0 ? labelWidth + kSheetGap : 0);

  Image sheet = blankImage(margin + static_cast<int>(columns) * (kThumbnailSide + kSheetGap),
                           kSheetGap + static_cast<int>(rows.size()) * rowHeight, 3);
  auto& bytes = std::get<Image::Bytes>(sheet.samples);
  std::fill(bytes.begin(), bytes.end(), kSheetBackground);
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const int top = kSheetGap + static_cast<int>(r) * rowHeight + kLineHeight;
    int lineTop = top;
    for (const std::string& line : rows[r].label)
      drawText(sheet, line, kSheetGap, std::exchange(lineTop, lineTop + kLineHeight), labelWidth,
               kSheetTextGrey);
    for (std::size_t c = 0; c < rows[r].cells.size(); ++c) {
      const int left = margin + static_cast<int>(c) * (kThumbnailSide + kSheetGap);
      const CellResult& result = results[rows[r].cells[c]];
      drawText(sheet, layout.columnLabel(rows[r].cells[c]), left, top - kLineHeight, kThumbnailSide,
               kSheetTextGrey);
      if (const auto& tile = tiles[r * columns + c]) {
        pasteThumbnail(*tile, sheet, left, top);
      } else {
        drawText(sheet, result.status == CellStatus::Failed ? "(failed)" : "(missing)", left, top,
                 kThumbnailSide, kSheetFaintTextGrey);
      }
      if (!result.score) continue;
      drawText(sheet, fmt::format("error {:.4f}, {:.0f} ms", result.score->meanError, result.rankingMs()),
               left, top + tileHeight + 4, kThumbnailSide, kSheetFaintTextGrey);
    }
  }
  return sheet;
}

}  // namespace

bool isContactSheet(std::string_view name) {
  if (name == "sheet.png") return true;
  return name.starts_with("sheet-") && name.ends_with(".png") &&
         parseNumber(name.substr(6, name.size() - 10));
}

void writeContactSheets(const SweepGrid& grid, const std::vector<CellResult>& results,
                        const std::filesystem::path& folder, const Thumbnails& thumbnails) {
  const SheetLayout layout(grid);
  const auto getThumbnail = [&](std::size_t cell) {
    return results[cell].status == CellStatus::Done ? thumbnails.get(folder / grid.cell(cell).files[0])
                                                    : std::nullopt;
  };
  const auto pageFile = [&](std::size_t page) {
    return folder / (page == 1 ? "sheet.png" : fmt::format("sheet-{}.png", page));
  };
  std::size_t page = 1;
  for (std::size_t first = 0; first < layout.rowCount(); first += kMaxSheetRows) {
    std::vector<SheetRow> rows;
    for (std::size_t row = first; row < std::min(first + kMaxSheetRows, layout.rowCount()); ++row)
      rows.push_back(layout.row(row));
    callables::saveImage(drawContactSheet(layout, rows, results, getThumbnail), pageFile(page++));
  }
  // Remove the extra pages of an earlier, larger sweep, which would look like part of this one.
  std::error_code ignored;
  while (std::filesystem::remove(pageFile(page), ignored)) ++page;
}

}  // namespace ssao
