#include "workflows/sweep/contact_sheet.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/parallel.h"
#include "core/image/lettering.h"
#include "core/image/pixels.h"

namespace ssao {
namespace {

constexpr std::size_t kMostColumns = 8;
constexpr std::size_t kMostRows = 10;
constexpr int kGap = 12;
constexpr std::uint8_t kPaper = 24;
constexpr std::uint8_t kInk = 235;
constexpr std::uint8_t kFaintInk = 150;

/// Cells that differ only along the column axis.
struct Row {
  std::vector<std::string> label;
  std::vector<std::size_t> cells;
};

class SheetLayout {
 public:
  explicit SheetLayout(const Grid& grid) : grid_(grid) {
    for (std::size_t entry = 0; entry < grid.extents().size(); ++entry) {
      if (grid.extents()[entry] > 1) across_ = entry;
    }
  }

  [[nodiscard]] std::size_t rowCount() const { return grid_.size() / grid_.extents()[across_] * wraps(); }

  [[nodiscard]] Row row(std::size_t number) const {
    const std::size_t firstColumn = number % wraps() * columns();
    number /= wraps();
    Row row;
    std::size_t first = 0;
    for (std::size_t entry = grid_.extents().size(); entry-- > 0;) {
      if (entry == across_) continue;
      const std::size_t value = number % grid_.extents()[entry];
      number /= grid_.extents()[entry];
      first += value * grid_.strides()[entry];
      row.label.insert(row.label.begin(), label(entry, value));
    }
    for (std::size_t column = firstColumn;
         column < std::min(firstColumn + columns(), grid_.extents()[across_]); ++column) {
      row.cells.push_back(first + column * grid_.strides()[across_]);
    }
    return row;
  }

  [[nodiscard]] std::string columnLabel(std::size_t cell) const {
    return label(across_, grid_.placeOf(cell)[across_]);
  }
  [[nodiscard]] std::size_t columns() const { return (grid_.extents()[across_] + wraps() - 1) / wraps(); }

 private:
  [[nodiscard]] std::size_t wraps() const {
    return (grid_.extents()[across_] + kMostColumns - 1) / kMostColumns;
  }

  [[nodiscard]] std::string label(std::size_t entry, std::size_t value) const {
    if (entry == 0) return grid_.spec().scenes[value].name;
    const Axis& axis = grid_.spec().axes[entry - 1];
    return axis.name + " " + axis.values[value];
  }

  const Grid& grid_;
  std::size_t across_ = 0;
};

void paste(const Image& tile, Image& sheet, int left, int top) {
  const auto& bytes = std::get<Image::Bytes>(tile.samples);
  const std::size_t rowBytes = std::size_t{3} * tile.width;
  for (int y = 0; y < tile.height; ++y)
    std::copy_n(&bytes[y * rowBytes], rowBytes, bytesAt(sheet, left, top + y));
}

Image drawPage(const SheetLayout& layout, const std::vector<Row>& rows,
               const std::vector<CellResult>& results,
               const std::function<std::optional<Image>(std::size_t)>& thumbnailOf) {
  const std::size_t columns = layout.columns();
  std::vector<std::optional<Image>> tiles(rows.size() * columns);
  parallelFor(tiles.size(), [&](std::size_t i) {
    const auto& cells = rows[i / columns].cells;
    if (i % columns < cells.size()) tiles[i] = thumbnailOf(cells[i % columns]);
  });

  int labelWidth = 0;
  int tileHeight = kLineHeight * std::max(2, static_cast<int>(rows[0].label.size()));
  for (const Row& row : rows) {
    for (const std::string& line : row.label)
      labelWidth = std::max(labelWidth, std::min(textWidth(line), 2 * kThumbnailSide));
  }
  for (const auto& tile : tiles) tileHeight = std::max(tileHeight, tile ? tile->height : 0);
  const bool scored = std::any_of(results.begin(), results.end(),
                                  [](const CellResult& one) { return one.error.has_value(); });
  const int rowHeight = kLineHeight + tileHeight + (scored ? kLineHeight + 4 : 0) + kGap;
  const int margin = kGap + (labelWidth > 0 ? labelWidth + kGap : 0);

  Image sheet = blankImage(margin + static_cast<int>(columns) * (kThumbnailSide + kGap),
                           kGap + static_cast<int>(rows.size()) * rowHeight, 3);
  auto& bytes = std::get<Image::Bytes>(sheet.samples);
  std::fill(bytes.begin(), bytes.end(), kPaper);
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const int top = kGap + static_cast<int>(r) * rowHeight + kLineHeight;
    int lineTop = top;
    for (const std::string& line : rows[r].label)
      drawText(sheet, line, kGap, std::exchange(lineTop, lineTop + kLineHeight), labelWidth, kInk);
    for (std::size_t c = 0; c < rows[r].cells.size(); ++c) {
      const int left = margin + static_cast<int>(c) * (kThumbnailSide + kGap);
      const CellResult& result = results[rows[r].cells[c]];
      drawText(sheet, layout.columnLabel(rows[r].cells[c]), left, top - kLineHeight, kThumbnailSide, kInk);
      if (const auto& tile = tiles[r * columns + c]) {
        paste(*tile, sheet, left, top);
      } else {
        drawText(sheet, result.status == CellStatus::Failed ? "(failed)" : "(missing)", left, top,
                 kThumbnailSide, kFaintInk);
      }
      if (!result.error) continue;
      drawText(sheet, fmt::format("error {:.4f}, {:.0f} ms", *result.error, result.cost), left,
               top + tileHeight + 4, kThumbnailSide, kFaintInk);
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

void writeContactSheets(const Grid& grid, const std::vector<CellResult>& results,
                        const std::filesystem::path& folder, const Thumbnails& thumbnails) {
  const SheetLayout layout(grid);
  const auto thumbnailOf = [&](std::size_t cell) {
    return results[cell].status == CellStatus::Done ? thumbnails.get(folder / grid.cell(cell).files[0])
                                                    : std::nullopt;
  };
  const auto pageFile = [&](std::size_t page) {
    return folder / (page == 1 ? "sheet.png" : fmt::format("sheet-{}.png", page));
  };
  std::size_t page = 1;
  for (std::size_t first = 0; first < layout.rowCount(); first += kMostRows) {
    std::vector<Row> rows;
    for (std::size_t row = first; row < std::min(first + kMostRows, layout.rowCount()); ++row)
      rows.push_back(layout.row(row));
    saveImage(drawPage(layout, rows, results, thumbnailOf), pageFile(page++));
  }
  // Pages of an earlier, larger sweep would pass for part of this one.
  std::error_code ignored;
  while (std::filesystem::remove(pageFile(page), ignored)) ++page;
}

}  // namespace ssao
