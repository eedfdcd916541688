#include "formats/xyz/xyz.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/encoding.h"
#include "core/base/parallel.h"
#include "core/base/text.h"
#include "core/platform/read_file.h"
#include "formats/common/sniff.h"
#include "formats/common/word_reader.h"
#include "formats/xyz/columns.h"
#include "scene/materials/colours.h"

namespace ssao::xyz {
namespace {

constexpr std::size_t kMaxHeaderLines = 100;

std::string_view takeLine(std::string_view& text) {
  const auto* end = std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; });
  const std::string_view line(text.begin(), end);
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

/// Splits a line at spaces, tabs, semicolons and quotes, and at commas unless they are decimal marks. A cell
/// of a table that is empty gives an empty field. A comment is left out.
void splitFields(std::string_view line, bool hasDecimalCommas, std::vector<std::string_view>& fields) {
  const auto endsCell = [&](char c) { return c == ';' || (c == ',' && !hasDecimalCommas); };
  const auto isSeparator = [&](char c) {
    return static_cast<unsigned char>(c) <= ' ' || c == '"' || endsCell(c);
  };
  fields.clear();
  for (const auto* at = line.begin();;) {
    const auto* start = std::find_if_not(at, line.end(), isSeparator);
    if (start == line.end() || ((*start == '#' || *start == '/'))) return;
    const auto emptyCells = std::count_if(at, start, endsCell) - (at == line.begin() ? 0 : 1);
    if (emptyCells > 0) fields.resize(fields.size() + emptyCells);
    at = std::find_if(start, line.end(), isSeparator);
    fields.emplace_back(start, at);
  }
}

/// Returns whether a line has at least three fields even if its commas do not separate any.
bool usesDecimalCommas(std::string_view line) {
  std::vector<std::string_view> fields;
  splitFields(line, /*hasDecimalCommas=*/true, fields);
  return fields.size() >= 3 && std::ranges::none_of(fields, [](std::string_view field) {
           return field.ends_with(',') || field.starts_with(',') || std::ranges::count(field, ',') > 1 ||
                  field.find('.') != std::string_view::npos;
         });
}

/// Parses the fields of a line as numbers.
class RowParser {
 public:
  explicit RowParser(bool hasDecimalCommas) : hasDecimalCommas_(hasDecimalCommas) {}

  void parse(std::string_view line) {
    splitFields(line, hasDecimalCommas_, fields);
    numbers.clear();
    words.clear();
    for (const std::string_view field : fields) {
      const auto number = hasDecimalCommas_ && field.find(',') != std::string_view::npos
                              ? readNumber(replaceAll(std::string(field), ",", "."))
                              : readNumber(field);
      if (!number) words.push_back(numbers.size());
      numbers.push_back(number.value_or(-1));
    }
  }

  std::vector<std::string_view> fields;
  std::vector<double> numbers;
  std::vector<std::size_t> words;  ///< The indices of the fields that are not numbers.

 private:
  bool hasDecimalCommas_;
};

/// What the start of a file says about the rest.
struct Layout {
  std::string_view body;  ///< The text from the first point on.
  bool hasDecimalCommas = false;
  Columns columns = {};
};

std::optional<Layout> findLayout(std::string_view text) {
  std::vector<std::string> names;
  // The last line, with its number of fields, if it was not a point but had most of a point's numbers.
  std::pair<std::string_view, std::size_t> damaged;
  for (std::size_t skipped = 0; !text.empty() && skipped < kMaxHeaderLines; ++skipped) {
    Layout layout = {.body = text};
    const std::string_view line = takeLine(text);
    layout.hasDecimalCommas = usesDecimalCommas(line);
    RowParser parser(layout.hasDecimalCommas);
    parser.parse(line);
    const std::size_t count = parser.numbers.size();
    const std::size_t numeric = count - parser.words.size();
    const bool startsWithPoint = count >= 3 && (parser.words.empty() || parser.words[0] >= 3);
    if (!startsWithPoint && !(count == names.size() && numeric >= 3)) {
      damaged = {layout.body, numeric >= 2 && 2 * numeric > count ? count : 0};
      // The names of the columns may be in a comment.
      splitFields(line.substr(std::min(line.find_first_not_of("#/ \t"), line.size())),
                  /*hasDecimalCommas=*/false, parser.fields);
      if (parser.fields.size() >= 3 && numeric == 0) names.assign(parser.fields.begin(), parser.fields.end());
      continue;
    }
    if (damaged.second == count) layout.body = damaged.first;  // Reading it reports the fault.
    std::vector<std::vector<double>> sample = {parser.numbers};
    constexpr std::size_t kSampledRows = 500;
    for (const std::size_t step = text.size() / kSampledRows; !text.empty(); takeLine(text)) {
      parser.parse(takeLine(text));
      if (parser.numbers.size() == count) sample.push_back(parser.numbers);
      text.remove_prefix(std::min(step, text.size()));
    }
    layout.columns = identifyColumns(names, sample);
    return layout;
  }
  return std::nullopt;
}

struct Chunk {
  std::string_view text;
  Buffer<glm::dvec3> positions = {};
  Buffer<glm::vec3> colours = {};
  Buffer<glm::vec3> normals = {};
  std::optional<std::pair<const char*, std::string>> error = {};  ///< The faulty line, and the cause.
};

void readChunk(const Layout& layout, Chunk& chunk) {
  RowParser parser(layout.hasDecimalCommas);
  const std::vector<double>& row = parser.numbers;
  const auto at = [&](const Columns::Triple& columns) {
    return glm::dvec3(row[columns[0]], row[columns[1]], row[columns[2]]);
  };
  const auto& [position, colour, normal, count] = layout.columns;
  for (std::string_view rest = chunk.text; !rest.empty() && !chunk.error;) {
    const std::string_view line = takeLine(rest);
    parser.parse(line);
    if (const auto word =
            std::ranges::find_if(parser.words, [&](std::size_t i) { return layout.columns.uses(i); });
        word != parser.words.end()) {
      const std::string_view field = parser.fields[*word];
      chunk.error = {line.data(), field.empty() ? fmt::format("column {} is empty", *word + 1)
                                                : fmt::format("'{}' is not a number", excerpt(field))};
    } else if (row.size() >= count) {
      chunk.positions.push_back(finiteOrNan(at(position)));
      if (colour) chunk.colours.emplace_back(at(*colour));
      if (normal) chunk.normals.push_back(normaliseOrZero(at(*normal)));
    } else if (row.size() > 1) {  // In a PTS file, a single number starts each scan.
      chunk.error = {line.data(), fmt::format("this line has {} numbers, and the points before it have {}",
                                              row.size(), count)};
    }
  }
}

Asset read(std::string_view bytes, const ReadContext& context) {
  const auto wide = decodeWideText(bytes);
  const std::string_view text = withoutByteOrderMark(wide ? *wide : bytes);
  const std::optional<Layout> layout = findLayout(text);
  if (!layout)
    throw ReadError{
        trim(text).empty()
            ? "it is empty"
            : "it has no lines of three or more numbers; if it is a molecule, make a mesh of it first"};
  std::vector<Chunk> chunks;
  for (std::string_view rest = layout->body; !rest.empty(); rest.remove_prefix(chunks.back().text.size()))
    chunks.push_back({rest.substr(0, rest.find_first_of("\r\n", std::size_t{1} << 20U))});
  parallelFor(chunks.size(), [&](std::size_t i) { readChunk(*layout, chunks[i]); });

  std::size_t count = 0;
  for (const Chunk& chunk : chunks) {
    count += chunk.positions.size();
    if (!chunk.error) continue;
    const std::string_view before(text.data(), chunk.error->first);
    throw ReadError{chunk.error->second,
                    static_cast<std::size_t>(
                        std::max(std::ranges::count(before, '\n'), std::ranges::count(before, '\r'))) +
                        1};
  }
  checkModelSize(static_cast<double>(count), 0, context);
  const auto join = [&]<typename Values>(Values Chunk::*part) {
    Values all;
    all.reserve((chunks[0].*part).empty() ? 0 : count);
    for (Chunk& chunk : chunks) {
      all.insert(all.end(), (chunk.*part).begin(), (chunk.*part).end());
      release(chunk.*part);
    }
    return all;
  };
  Asset contents;
  contents.isPointCloud = true;
  Buffer<glm::vec3> colours = join(&Chunk::colours);
  if (std::ranges::any_of(colours, [](const glm::vec3& colour) { return maxComponent(colour) > 255; })) {
    for (glm::vec3& colour : colours) colour /= 65535.0F;
  }
  contents.polygons.colours = packColours(colours);
  release(colours);
  contents.polygons.positions = join(&Chunk::positions);
  contents.polygons.normals = join(&Chunk::normals);
  return contents;
}

}  // namespace
}  // namespace ssao::xyz

bool ssao::isPointList(std::string_view bytes, const std::filesystem::path& file) {
  const std::string extension = extensionOf(file);
  constexpr std::array<std::string_view, 7> kOtherExtensions = {"",     ".txt",    ".csv", ".asc",
                                                                ".pts", ".xyzrgb", ".xyzn"};
  if (extension != ".xyz" && std::ranges::count(kOtherExtensions, extension) == 0) return false;
  const std::string_view start = bytes.substr(0, std::size_t{1} << 14U);
  const std::string head = decodeWideText(start).value_or(std::string(start));
  if (isWavefrontText(head) || describeForeignFile(head)) return false;
  return extension == ".xyz" || xyz::findLayout(withoutByteOrderMark(head));
}

ssao::Format ssao::xyzFormat() {
  return {.name = "xyz",
          .extensions = {".xyz"},
          .up = UpAxis::Y,
          .recognises = [](std::string_view) { return false; },
          .read = xyz::read,
          .readAssetNames = nullptr};
}
